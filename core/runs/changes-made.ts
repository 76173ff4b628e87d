import { withFilesFrom } from '../checkpoints/changes.ts';
import { existing } from '../checkpoints/plumbing.ts';
import { withoutUncovered } from '../checkpoints/uncovered.ts';
import { Refusal } from '../errors.ts';
import type { Project } from '../project.ts';
import { type Board, folderOf, isComplete, type LiveTask } from './board.ts';
import { isAtWork, measure, pathsBetween } from './change.ts';
import { takeCheckpoint, treeOf } from './checkpoints.ts';
import type { Change } from './record.ts';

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
  const { base, changes } = task.record;
  if (!base && !changes) throw noCheckpoint(`task ${task.id}`);
  await requireKept(project, changes ?? []);
  if (!base) return changes ?? [];
  const folder = folderOf(project, board);
  const tree = await treeOf(project, folder);
  const open = tree && (await measure(board, task, folder, tree, { hasStopped: !isAtWork(task) }));
  if (!open) throw noCheckpoint(`task ${task.id}`);
  return [...(changes ?? []), open];
}

/** All that has changed since a run began, up to its completion. */
export async function changeOfRun(project: Project, board: Board): Promise<Pick<Change, 'before' | 'after'>> {
  const { first, last } = board.run.checkpoints ?? {};
  const end = first && (isComplete(board) ? last : await takeCheckpoint(project, folderOf(project, board)));
  if (!first || !end) throw noCheckpoint(`the start of "${board.name}"`);
  const [before, after] = [first.tree, end.tree];
  await requireKept(project, [{ before, after }]);
  const paths = await pathsBetween(project.root, before, after);
  const touched = await withoutUncovered(end.folder, before, after, paths, first.at).catch(() => paths);
  return {
    before: touched.length < paths.length ? await withFilesFrom(project.root, after, before, touched) : before,
    after,
  };
}
