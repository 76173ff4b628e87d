import type { CallToolRequest, CallToolResult } from '@modelcontextprotocol/sdk/types.js';
import { pickUp } from '../core/activity/handover.ts';
import { approve } from '../core/checks/approvals.ts';
import { explain, Refusal } from '../core/errors.ts';
import { openProject } from '../core/project.ts';
import { resumeWork } from '../core/sessions/session.ts';
import { clip, firstOf, paragraphs } from '../core/text/format.ts';
import type { Ticket } from '../hooks/consent.ts';
import { leaveHeadline } from '../hooks/headlines.ts';
import { boulderTools } from './boulder-tools.ts';
import { startFolder } from './listing.ts';
import { notepadTools } from './notepad-tools.ts';
import { planTools } from './plan-tools.ts';
import { teamTool } from './team-tools.ts';
import { worktreeTools } from './worktree-tools.ts';

export const tools = [...boulderTools, ...planTools, ...notepadTools, ...worktreeTools];

const CALL_ID = 'claudecode/toolUseId';
const PROGRESS_EVERY_MS = 5000;

function ticketFor({ name, _meta }: CallToolRequest['params']): Ticket | undefined {
  const id = _meta?.[CALL_ID];
  const ticket = typeof id === 'string' ? pickUp<Ticket>(id) : undefined;
  return ticket?.tool === name ? ticket : undefined;
}

/** Every mistake and failure comes back as an error result that the model can act on. */
export async function callTool(
  params: CallToolRequest['params'],
  signal: AbortSignal,
  progress: (message: string) => void,
): Promise<CallToolResult> {
  let warnings = new Set<string>();
  const headlines: string[] = [];
  let session: string | undefined;
  let heartbeat: NodeJS.Timeout | undefined;
  const onCommand = (command: string) => {
    const report = () => progress(`Running ${clip(command, 120)}`);
    clearInterval(heartbeat);
    heartbeat = setInterval(report, PROGRESS_EVERY_MS);
    report();
  };
  const answer = (text: string) => [
    { type: 'text' as const, text: paragraphs(text, ...firstOf([...warnings], 5).map((each) => `Warning: ${each}`)) },
  ];
  try {
    const tool =
      tools.find(({ name }) => name === params.name) ?? (await teamTool(params.name, () => openProject(startFolder())));
    if (!tool)
      throw new Refusal(`There is no tool ${params.name}. The tools are: ${tools.map(({ name }) => name).join(', ')}.`);
    const ticket = ticketFor(params);
    session = ticket?.session;
    const { cwd, run } = tool.bind(params.arguments);
    const project = await (cwd ? openProject(cwd) : openProject(startFolder(), ticket?.cwd));
    warnings = project.warnings;
    if (ticket?.commands.length) await approve(project, ticket.commands);
    if (ticket?.asked) await resumeWork(project, ticket.session);
    const caller = {
      session,
      unattended: ticket?.unattended,
      confirmed: ticket?.asked,
      signal,
      onCommand,
    };
    const tellUser = (line: string) => void headlines.push(line);
    return { content: answer(await run({ project, caller, transcript: ticket?.transcript, tellUser })) };
  } catch (error) {
    return { content: answer(explain(error)), isError: true };
  } finally {
    clearInterval(heartbeat);
    if (session && headlines.length) leaveHeadline(session, String(params._meta?.[CALL_ID]), headlines.join('\n'));
  }
}
