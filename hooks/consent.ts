import { handOver } from '../core/activity/handover.ts';
import { approvesAll, listCommands } from '../core/checks/approvals.ts';
import { missingApprovals } from '../core/checks/run.ts';
import { Refusal } from '../core/errors.ts';
import { roleIn } from '../core/guards/roles.ts';
import { judgeStateTool } from '../core/guards/state-tools.ts';
import { requireRunnable } from '../core/plans/errors.ts';
import { openProject, type Project } from '../core/project.ts';
import { allDone, type Board, findTask } from '../core/runs/board.ts';
import { commandsOf } from '../core/runs/commands.ts';
import { checksAtStake } from '../core/runs/save-plan.ts';
import { boardFor } from '../core/sessions/running.ts';
import { holdWork } from '../core/sessions/session.ts';
import { bullets, lines, visible } from '../core/text/format.ts';
import { setupCommands } from '../core/worktrees/setup.ts';
import { type Fields, type HookInput, text } from './input.ts';
import type { Reply } from './reply.ts';

/**
 * What PreToolUse knows of a call to the server, left under the call's id. The host makes that call only after a yes
 * to the dialog, so its arrival is the user's approval of `commands`.
 */
export interface Ticket {
  tool: string;
  session: string;
  cwd: string;
  unattended: boolean;
  asked: boolean;
  commands: string[];
}

const MAY_RUN_CHECKS = ['boulder_init', 'boulder_update', 'boulder_complete'];

const pending = (project: Project, commands: string[]) => missingApprovals(project, {}, commands);

/** Once a dialog is needed, it lists all that the plan may run, so that one is enough. */
async function checksToApprove(project: Project, board: Board, tool: string, input: Fields): Promise<string[]> {
  if (tool === 'boulder_init') requireRunnable(board.plan, board.file);
  if (tool === 'boulder_complete' && !allDone(board)) return [];
  const own = tool === 'boulder_update' ? findTask(board, String(input.task)).verify : [];
  if (tool === 'boulder_update' && (input.status !== 'done' || !pending(project, own).length)) return [];
  return pending(project, [...own, ...(await commandsOf(project, board))]);
}

async function question(
  project: Project,
  session: string,
  tool: string,
  input: Fields,
): Promise<{ commands: string[]; ask: string }> {
  const changes = tool === 'plan_save' ? checksAtStake(project, text(input.name), text(input.content)) : [];
  const board = MAY_RUN_CHECKS.includes(tool)
    ? boardFor(project, text(input.plan_name) || undefined, session)
    : undefined;
  const setup = tool === 'worktree_create' ? await setupCommands(project, project.checkout) : [];
  const commands = board ? await checksToApprove(project, board, tool, input) : pending(project, setup);
  const taken = tool === 'boulder_init' ? board : undefined;
  const ask = lines(
    taken?.run.owner &&
      taken.run.owner !== session &&
      `Another Claude session was running "${taken.name}". A yes takes it over.`,
    changes.length && 'Claude wants to change how a plan that is under way is checked:',
    visible(bullets(changes)),
    changes.length && 'Say yes only if the new checks still prove the work.',
    commands.length && 'The plugin wants to run these commands:',
    listCommands(commands),
    // The host adds its own tag to the last line, which must not look like part of a command.
    commands.length && 'A yes is remembered for this project, and covers exactly these.',
  );
  return { commands, ask };
}

export async function beforeStateTool(
  { actor, cwd, payload }: HookInput,
  home: Project,
  tool: string,
  input: Fields,
): Promise<Reply> {
  const verdict = judgeStateTool(roleIn(home, actor), actor.agentId !== undefined, tool);
  if (verdict && 'deny' in verdict) return verdict;
  const ticket: Ticket = {
    tool,
    session: actor.session,
    cwd,
    unattended: payload.permission_mode === 'bypassPermissions',
    asked: false,
    commands: [],
  };
  let ask: string | undefined;
  try {
    if (!ticket.unattended && !approvesAll()) {
      const project = text(input.cwd) ? await openProject(text(input.cwd)) : home;
      ({ ask, commands: ticket.commands } = await question(project, actor.session, tool, input));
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
