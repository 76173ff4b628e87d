import type { Caller } from '../checks/run.ts';
import { Refusal } from '../errors.ts';
import type { Project } from '../project.ts';
import { clip } from '../text/format.ts';
import { type Board, findTask, folderOf, type LiveTask, type Status, sameTask } from './board.ts';
import { changeBoard } from './change-board.ts';
import { checkTask, type Outcome, outcomeIn, stillChecking } from './check.ts';
import { lastCheckpoint, noteCheckpoint } from './checkpoints.ts';
import { requireOwner } from './ownership.ts';
import { type Check, now } from './record.ts';
import { storable } from './storable.ts';
import { strikesAfter } from './task-life.ts';

/** What came of asking for `done`, with the board and the task as they stand afterwards. */
export type TaskVerdict = { board: Board; task: LiveTask; check: Check } & (
  | { kind: 'accepted' }
  | (Extract<Outcome, { kind: 'failed' }> & { strikes: number })
  | Exclude<Outcome, { kind: 'passed' | 'failed' }>
);

/** The task with this id, unless the id was another task's when that one went to the worker who still has it. */
function taskMeant(board: Board, id: string): LiveTask {
  const task = findTask(board, id);
  const moved = board.tasks.find(({ status, record }) => status === 'in_progress' && record.worker?.task === task.id);
  if (!moved || task.status === 'in_progress') return task;
  throw new Refusal(
    `The plan was renumbered: what was delegated as task ${task.id} is now task ${moved.id} (${clip(moved.title, 80)}). Settle that one first, under its new id.`,
  );
}

function requireFinishable({ tasks }: Board, task: LiveTask, note: string | undefined): void {
  if (!task.verify.length && !note) {
    throw new Refusal(
      `Task ${task.id} has no Verify command. Call again with a "note" that says how you know it is done; it is recorded as unchecked.`,
    );
  }
  if (task.alsoAfter === 'all' && tasks.some((other) => other.alsoAfter !== 'all' && other.status !== 'done')) {
    throw new Refusal(`Task ${task.id} is a final review, and other tasks are still open. Finish those first.`);
  }
}

/** Counts a failure against a task. */
export async function strike(
  project: Project,
  board: Board,
  task: LiveTask,
  check: Check,
  { failure }: Extract<Outcome, { kind: 'failed' }>,
  atStop?: true,
): Promise<Extract<TaskVerdict, { kind: 'failed' }>> {
  let strikes = 0;
  const after = await changeBoard(project, board.name, (current, apply) => {
    const fresh = stillChecking(current, task);
    strikes = strikesAfter(fresh.record);
    apply(fresh, { is: 'failed', failure, atStop });
  });
  return { kind: 'failed', failure, strikes, check, board: after, task: sameTask(after, task) ?? task };
}

/**
 * `done` is a request: it is granted only if the task's checks pass. A doubt refuses it too, unless `accept` gives a
 * reason, or the caller is a plain client that owns no run.
 */
export async function finishTask(
  project: Project,
  caller: Caller,
  board: Board,
  id: string,
  given: { note?: string; accept?: string } = {},
): Promise<TaskVerdict> {
  const task = taskMeant(board, id);
  requireOwner(project, board, caller.session);
  const [note, reason] = [await storable(project, given.note), await storable(project, given.accept)];
  requireFinishable(board, task, note);
  const check = await checkTask(project, caller, board, task);
  const outcome = outcomeIn(check);
  if (outcome.kind === 'failed') return strike(project, board, task, check, outcome);
  const isGranted = outcome.kind === 'passed' || (outcome.kind === 'doubted' && (reason || !caller.session));
  if (outcome.kind !== 'passed' && !isGranted) return { ...outcome, board, task, check };

  const { tree } = check.settled;
  const after = await changeBoard(project, board.name, (current, apply) => {
    requireOwner(project, current, caller.session);
    apply(stillChecking(current, task), { is: 'accepted', check, note, reason });
    noteCheckpoint(current.run, tree ? { tree, folder: folderOf(project, board), at: now() } : undefined);
  });
  return { kind: 'accepted', check, board: after, task: sameTask(after, task) ?? task };
}

export async function setStatus(
  project: Project,
  caller: Caller,
  board: Board,
  id: string,
  status: Exclude<Status, 'done'>,
  rawNote?: string,
): Promise<Board> {
  taskMeant(board, id);
  requireOwner(project, board, caller.session);
  const note = await storable(project, rawNote);
  return changeBoard(project, board.name, (current, apply) =>
    apply(findTask(current, id), { is: 'set', status, note, from: lastCheckpoint(current.run) }),
  );
}
