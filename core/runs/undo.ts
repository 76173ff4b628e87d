import { takeBack } from '../checkpoints/take-back.ts';
import { Refusal } from '../errors.ts';
import type { Project } from '../project.ts';
import { listOf } from '../text/format.ts';
import { type Board, findTask, folderOf, type LiveTask } from './board.ts';
import { recordCompletion } from './boulder.ts';
import { pathsBetween } from './change.ts';
import { changeBoard } from './change-board.ts';
import { changesOfTask } from './changes-made.ts';
import { keepCheckpoints, noteCheckpoint, takeCheckpoint } from './checkpoints.ts';
import { requireNoDriver } from './driver.ts';
import { type Change, reopen } from './record.ts';

/** Workers that edit one file at the same time are each measured from, or up to, the same version of it. */
async function requireOwnFiles(project: Project, board: Board, task: LiveTask, change: Change): Promise<void> {
  const folder = folderOf(project, board);
  for (const other of board.tasks.filter(({ key }) => key !== task.key)) {
    const theirs = other.record.changes?.at(-1);
    const common = theirs?.files.filter((file) => change.files.includes(file)) ?? [];
    if (!theirs || !common.length) continue;
    const [before, after] = await Promise.all([
      pathsBetween(folder, change.before, theirs.before),
      pathsBetween(folder, change.after, theirs.after),
    ]);
    const shared = common.filter((file) => !before.includes(file) || !after.includes(file));
    if (shared.length)
      throw new Refusal(
        `Nothing was changed. Tasks ${task.id} and ${other.id} edited ${listOf(shared)} at the same time, so their changes cannot be parted. Make the change by hand.`,
      );
  }
}

/** The change that `undoTask` would take back: the task's latest. */
export async function changeToUndo(project: Project, board: Board, task: LiveTask): Promise<Change> {
  requireNoDriver(project, board);
  if (task.status === 'in_progress' && task.record.worker?.busy)
    throw new Refusal(`A worker has task ${task.id}. Wait for it, or pause the run first.`);
  const change = (await changesOfTask(project, board, task)).findLast(({ files }) => files.length);
  if (!change) throw new Refusal(`Task ${task.id} has changed nothing, so there is nothing to undo.`);
  await requireOwnFiles(project, board, task, change);
  return change;
}

/** Takes a change back and reopens its task. Gives the ref that holds the files as they were. */
export async function undoTask(project: Project, board: Board, task: LiveTask, change: Change): Promise<string> {
  const folder = folderOf(project, board);
  const result = await takeBack(folder, change, `${board.name}-${task.id}`);
  if ('conflicts' in result) {
    throw new Refusal(
      `Nothing was changed. Later edits overlap those of task ${task.id} in: ${listOf(result.conflicts)}. Undo the later task first, or make the change by hand.`,
    );
  }
  const checkpoint = await takeCheckpoint(project, folder);
  await changeBoard(project, board.name, (current, apply) => {
    noteCheckpoint(current.run, checkpoint);
    apply(findTask(current, task.id), { is: 'undone', change });
    reopen(current.run);
  });
  await recordCompletion(project, board.name, false);
  await keepCheckpoints(project, board.name);
  return result.savedAs;
}
