import { takeBack } from '../checkpoints/take-back.ts';
import { Refusal } from '../errors.ts';
import type { Project } from '../project.ts';
import { listOf } from '../text/format.ts';
import { type Board, findTask, folderOf, type LiveTask } from './board.ts';
import { recordCompletion } from './boulder.ts';
import { changeBoard } from './change-board.ts';
import { changesOfTask } from './changes-made.ts';
import { keepCheckpoints, noteCheckpoint, takeCheckpoint } from './checkpoints.ts';
import { requireNoDriver } from './driver.ts';
import { type Change, reopen } from './record.ts';

/** The change that `undoTask` would take back: the task's latest. */
export async function changeToUndo(project: Project, board: Board, task: LiveTask): Promise<Change> {
  requireNoDriver(project, board);
  if (task.status === 'in_progress' && task.record.worker?.busy)
    throw new Refusal(`A worker has task ${task.id}. Wait for it, or pause the run first.`);
  const change = (await changesOfTask(project, board, task)).findLast(({ files }) => files.length);
  if (!change) throw new Refusal(`Task ${task.id} has changed nothing, so there is nothing to undo.`);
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
