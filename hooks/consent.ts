import { handOver } from '../core/activity/handover.ts';
import { recordNote } from '../core/activity/notes.ts';
import { approvesAll } from '../core/checks/approvals.ts';
import { Refusal } from '../core/errors.ts';
import { roleIn } from '../core/guards/roles.ts';
import { judgeStateTool } from '../core/guards/state-tools.ts';
import { openProject, type Project } from '../core/project.ts';
import { ownedRun } from '../core/sessions/running.ts';
import { holdWork } from '../core/sessions/session.ts';
import { type Fields, type HookInput, text } from './input.ts';
import { questionFor } from './questions.ts';
import { freeRefusedTasks } from './refused-workers.ts';
import type { Reply } from './reply.ts';

/**
 * What PreToolUse knows of a call to the server, left under the call's id. The host makes that call only after a yes
 * to the dialog, so its arrival is the user's approval of `commands`.
 */
export interface Ticket {
  tool: string;
  session: string;
  cwd: string;
  transcript: string;
  unattended: boolean;
  asked: boolean;
  commands: string[];
}

export async function beforeStateTool(call: HookInput, home: Project, tool: string, input: Fields): Promise<Reply> {
  const { actor, cwd, payload } = call;
  const isScript = tool.startsWith('project_');
  const scripts = isScript ? (await import('../core/team/tools/scripts.ts')).toolsOf(home) : [];
  const script = scripts.find(({ name }) => name === tool);
  const judge = (name: string) =>
    judgeStateTool(roleIn(home, actor), actor.agentId !== undefined, name, script?.readOnly);
  const verdict = judge(tool) ?? (tool === 'plan_save' && input.start === true ? judge('boulder_init') : undefined);
  if (verdict && 'deny' in verdict) return verdict;
  const plan = ownedRun(home, actor.session)?.name;
  if (plan && actor.agentId && tool === 'notepad_append') recordNote(actor.session, actor.agentId, text(input.content));
  const ticket: Ticket = {
    tool,
    session: actor.session,
    cwd,
    transcript: text(payload.transcript_path),
    unattended: payload.permission_mode === 'bypassPermissions',
    asked: false,
    commands: [],
  };
  let ask: string | undefined;
  try {
    if (plan && tool.startsWith('boulder_')) await freeRefusedTasks(call, home, plan);
    if (!ticket.unattended && !approvesAll()) {
      const project = text(input.cwd) && !isScript ? await openProject(text(input.cwd)) : home;
      ({ ask, commands: ticket.commands } = await questionFor(project, actor.session, tool, input, script));
    }
  } catch (error) {
    // The tool will meet the same mistake, and answer it.
    if (!(error instanceof Refusal)) throw error;
  }
  // Until the call arrives, the answer may have been no, and Stop must not push Claude past a no.
  if (ask) await holdWork(home, actor.session);
  handOver(text(payload.tool_use_id), { ...ticket, asked: Boolean(ask) });
  return { ask: ask || undefined };
}
