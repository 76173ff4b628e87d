import { keepTrees } from '../checkpoints/keep.ts';
import { snapshot } from '../checkpoints/snapshot.ts';
import { explain } from '../errors.ts';
import { type Project, statePath } from '../project.ts';
import { readDocument } from '../storage/document.ts';
import { withLock } from '../storage/lock.ts';
import { commitOf } from '../system/git.ts';
import { unique } from '../text/format.ts';
import { type Checkpoint, hasBegun, now, type Run, runDocument } from './record.ts';

/** Nothing where there is no git. Trouble with a checkpoint costs a proof, and never stops the run. */
export const treeOf = (project: Project, folder: string): Promise<string | undefined> =>
  snapshot(folder).catch((error) => void project.warnings.add(`No checkpoint could be taken. ${explain(error)}`));

export async function takeCheckpoint(project: Project, folder: string): Promise<Checkpoint | undefined> {
  const [tree, head] = await Promise.all([treeOf(project, folder), commitOf(folder)]);
  return tree ? { tree, head, folder, at: now() } : undefined;
}

/** Until work has begun, each checkpoint is also the first. */
export function noteCheckpoint(run: Run, last: Checkpoint | undefined): void {
  if (last) run.checkpoints = { first: hasBegun(run) ? run.checkpoints?.first : last, last };
}

/** What a task that was never delegated is measured from. With no first checkpoint, its work may be older than any. */
export const lastCheckpoint = ({ checkpoints }: Run): Checkpoint | undefined => checkpoints?.first && checkpoints.last;

function treesIn({ checkpoints, tasks }: Run): string[] {
  const records = Object.values(tasks);
  const changes = records.flatMap(({ changes = [], check }) => [...changes, check?.change]);
  return unique([
    ...[checkpoints?.first, checkpoints?.last, ...records.map(({ base }) => base)].map((each) => each?.tree),
    ...records.flatMap(({ base, check }) => [base?.unclaimed?.from, check?.settled.tree]),
    ...changes.flatMap((change) => [change?.before, change?.after]),
  ]).filter((tree) => tree !== undefined);
}

/** Saves from `git gc` the trees that the run refers to, and lets go of the rest. */
export async function keepCheckpoints(project: Project, name: string): Promise<void> {
  const trees = () => treesIn(readDocument(runDocument(project, name)));
  if (!trees().length) return;
  await withLock(statePath(project, 'runs', `${name}.trees`), () => keepTrees(project.root, name, trees())).catch(
    (error) => project.warnings.add(`The checkpoints are not safe from git gc. ${explain(error)}`),
  );
}
