import { failureIn, type Receipt } from '../checks/receipt.ts';
import { type Caller, requireApproval, runCommand, runUntilFailure } from '../checks/run.ts';
import { maskerFor } from '../checks/secrets.ts';
import { Refusal } from '../errors.ts';
import type { Project } from '../project.ts';
import { clip } from '../text/format.ts';
import { type Board, changeBoard, findTask, folderOf, type LiveTask, type Status, sameCommands } from './board.ts';
import { requireOwner } from './ownership.ts';

/** What came of asking for `done`, with the board and the task as they stand afterwards. */
export type TaskVerdict = { board: Board; task: LiveTask } & (
  | { kind: 'accepted'; receipts: Receipt[] }
  | { kind: 'failed'; failure: Receipt; strikes: number }
);

const storable = async (project: Project, note?: string) =>
  note?.trim() ? clip((await maskerFor([project.root]))(note.trim()), 2000) : undefined;

/** `done` is a request: it is granted only if the task's checks pass. */
export async function finishTask(
  project: Project,
  caller: Caller,
  board: Board,
  id: string,
  given: { note?: string } = {},
): Promise<TaskVerdict> {
  const task = findTask(board, id);
  requireOwner(project, board, caller.session);
  const note = await storable(project, given.note);
  if (!task.verify.length && !note) {
    throw new Refusal(
      `Task ${task.id} has no Verify command. Call again with a "note" that says how you know it is done; it is recorded as unchecked.`,
    );
  }
  if (task.alsoAfter === 'all' && board.tasks.some((other) => other.alsoAfter !== 'all' && other.status !== 'done')) {
    throw new Refusal(`Task ${task.id} is a final review, and other tasks are still open. Finish those first.`);
  }
  requireApproval(project, caller, task.verify);
  const folder = folderOf(project, board);
  const receipts = await runUntilFailure(task.verify, (command) => runCommand(project, caller, folder, command));
  const failure = failureIn(receipts);
  let strikes = 0;
  const after = await changeBoard(project, board.name, (current, apply) => {
    requireOwner(project, current, caller.session);
    const fresh = findTask(current, task.id);
    if (!sameCommands(fresh.verify, task.verify)) {
      throw new Refusal(
        `The checks of task ${task.id} were edited while they ran, so nothing was recorded. Call boulder_update again.`,
      );
    }
    strikes = (fresh.record.strikes ?? 0) + 1;
    apply(fresh, failure ? { is: 'failed', failure } : { is: 'accepted', receipts, note });
  });
  const standing = { board: after, task: findTask(after, task.id) };
  return failure ? { ...standing, kind: 'failed', failure, strikes } : { ...standing, kind: 'accepted', receipts };
}

export async function setStatus(
  project: Project,
  caller: Caller,
  board: Board,
  id: string,
  status: Exclude<Status, 'done'>,
  rawNote?: string,
): Promise<Board> {
  findTask(board, id);
  requireOwner(project, board, caller.session);
  const note = await storable(project, rawNote);
  return changeBoard(project, board.name, (now, apply) => apply(findTask(now, id), { is: 'set', status, note }));
}
