import { existing } from '../checkpoints/plumbing.ts';
import { takeBack } from '../checkpoints/take-back.ts';
import { Refusal } from '../errors.ts';
import type { Project } from '../project.ts';
import { listOf } from '../text/format.ts';
import { type Board, changeBoard, findTask, folderOf, isComplete, type LiveTask } from './board.ts';
import { recordCompletion } from './boulder.ts';
import { measure } from './change.ts';
import { keepCheckpoints, noteCheckpoint, takeCheckpoint } from './checkpoints.ts';
import { type Change, reopen } from './record.ts';

/** Looking at a change, and taking one back. */

const noCheckpoint = (what: string) =>
  new Refusal(`There is no checkpoint of ${what}. Checkpoints need git, and are taken as a run goes on.`);

async function requireKept({ root }: Project, changes: Pick<Change, 'before' | 'after'>[]): Promise<void> {
  const trees = changes.flatMap(({ before, after }) => [before, after]);
  const kept = trees.length ? await existing(root, trees) : new Set();
  if (!trees.every((tree) => kept.has(tree)))
    throw new Refusal(
      'git no longer has those checkpoints. They stay in the clone that made them, until the plan is archived.',
    );
}

/** A task's changes, the oldest first: those that were accepted, then any work since. */
export async function changesOfTask(project: Project, board: Board, task: LiveTask): Promise<Change[]> {
  const { base, check, changes } = task.record;
  if (!base && !changes) throw noCheckpoint(`task ${task.id}`);
  await requireKept(project, changes ?? []);
  if (!base) return changes ?? [];
  const folder = folderOf(project, board);
  // What has changed since its worker was last checked is someone else's, unless a worker has it now.
  const left = task.status !== 'in_progress' && task.record.worker?.checked ? check?.change : undefined;
  const tree = left ? undefined : (await takeCheckpoint(project, folder))?.tree;
  const open = tree ? await measure(board, task, folder, tree) : left;
  if (!open) throw noCheckpoint(`task ${task.id}`);
  return [...(changes ?? []), open];
}

/** All that has changed since a run began, up to its completion. */
export async function changeOfRun(project: Project, board: Board): Promise<Pick<Change, 'before' | 'after'>> {
  const { first, last } = board.run.checkpoints ?? {};
  const end = first && (isComplete(board) ? last : await takeCheckpoint(project, folderOf(project, board)));
  if (!first || !end) throw noCheckpoint(`the start of "${board.name}"`);
  const change = { before: first.tree, after: end.tree };
  await requireKept(project, [change]);
  return change;
}

/** The change that `undoTask` would take back: the task's latest. */
export async function changeToUndo(project: Project, board: Board, task: LiveTask): Promise<Change> {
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
