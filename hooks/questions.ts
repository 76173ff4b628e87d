import { listCommands } from '../core/checks/approvals.ts';
import { missingApprovals } from '../core/checks/run.ts';
import { sandboxNotice } from '../core/checks/sandbox.ts';
import { requireRunnable } from '../core/plans/errors.ts';
import type { Project } from '../core/project.ts';
import { allDone, type Board, findTask } from '../core/runs/board.ts';
import { commandsOf } from '../core/runs/commands.ts';
import { requireNoDriver } from '../core/runs/driver.ts';
import { textToSave } from '../core/runs/edit-plan.ts';
import { isUnderWay } from '../core/runs/record.ts';
import { previewPlan } from '../core/runs/save-plan.ts';
import { boardFor } from '../core/sessions/running.ts';
import type { ProjectTool } from '../core/team/tools/scripts.ts';
import { bullets, lines, visible } from '../core/text/format.ts';
import { setupCommands } from '../core/worktrees/setup.ts';
import { type Fields, records, text } from './input.ts';

/** What the user has to be asked before each of the plugin's tools is called. */

interface Stakes {
  /** All that it may run. Once a dialog is needed it lists all of the plan's commands, so that one is enough. */
  commands?: string[];
  loosens?: string[];
  takesOver?: string;
}

type Weigh = (project: Project, session: string, input: Fields) => Promise<Stakes>;

const pending = (project: Project, commands: string[]) => missingApprovals(project, {}, commands);

const onBoard =
  (weigh: (project: Project, board: Board, input: Fields, session: string) => Promise<Stakes>): Weigh =>
  (project, session, input) =>
    weigh(project, boardFor(project, text(input.plan_name) || undefined, session), input, session);

const STAKES: Record<string, Weigh> = {
  boulder_init: onBoard(async (project, board, _, session) => {
    requireRunnable(board.plan, board.file);
    requireNoDriver(project, board);
    const isTaken = board.run.owner && board.run.owner !== session;
    return { commands: await commandsOf(project, board), takesOver: isTaken ? board.name : undefined };
  }),
  boulder_update: onBoard(async (project, board, input) => {
    const { verify } = findTask(board, String(input.task));
    if (input.status !== 'done' || !pending(project, verify).length) return {};
    return { commands: [...verify, ...(await commandsOf(project, board))] };
  }),
  boulder_complete: onBoard(async (project, board) =>
    allDone(board) ? { commands: await commandsOf(project, board) } : {},
  ),
  async plan_save(project, _, input) {
    const name = text(input.name);
    const edits = records(input.edits).map((edit) => ({ old: text(edit.old), new: text(edit.new) }));
    const { board, atStake } = previewPlan(project, name, textToSave(project, name, text(input.content), edits));
    const willRun = input.start === true || isUnderWay(board.run);
    return { loosens: atStake, commands: willRun ? await commandsOf(project, board) : [] };
  },
  check_try: async (_, __, { commands }) => ({
    commands: Array.isArray(commands) ? commands.map((command) => text(command).trim()) : [],
  }),
  worktree_create: async (project) => ({ commands: await setupCommands(project, project.checkout) }),
};

/** The dialog's text, which is empty if there is nothing to ask, and the commands that a yes approves. */
export async function questionFor(
  project: Project,
  session: string,
  tool: string,
  input: Fields,
  script?: ProjectTool,
): Promise<{ commands: string[]; ask: string }> {
  const { loosens = [], takesOver, ...stakes } = (await STAKES[tool]?.(project, session, input)) ?? {};
  const ofScript = script && (await import('../core/team/tools/approval.ts')).stakesOf(script);
  const commands = pending(project, (ofScript ?? stakes).commands ?? []);
  const onCopies = project.config.checks.proof && !script && tool !== 'worktree_create';
  // The host cuts a long dialog short, so it has to say how much there is.
  const these =
    commands.length > 5
      ? `these ${commands.length} commands (read them all in the plan if the list is cut short)`
      : 'these commands';
  const ask = lines(
    takesOver && `Another Claude session was running "${takesOver}". A yes takes it over.`,
    loosens.length && 'Claude wants to change how a plan that is under way is checked:',
    visible(bullets(loosens)),
    loosens.length && 'Say yes only if the new checks still prove the work.',
    commands.length && sandboxNotice(project),
    commands.length &&
      `The plugin wants to run ${these}${onCopies ? ', here and on copies of the project with older code' : ''}:`,
    listCommands(commands),
    // The host adds its own tag to the last line, which must not look like part of a command.
    commands.length && 'A yes is remembered for this project, and covers exactly these.',
    commands.length && ofScript?.shown,
  );
  return { commands, ask };
}
