import { withoutChange } from '../checkpoints/take-back.ts';
import { type Board, type LiveTask, oldestFirst } from './board.ts';
import { measure } from './change.ts';
import type { Checkpoint } from './record.ts';
import { baseOf } from './task-life.ts';

/**
 * What a task that goes to a worker `now` is measured from. Its earlier edits must still count as its own, and what
 * the user or other tasks did in between must not.
 */
export async function baseForWorker(board: Board, task: LiveTask, now?: Checkpoint): Promise<Checkpoint | undefined> {
  const earlier = task.record.base;
  if (!now || !earlier) return baseOf(task.record, now);
  if (earlier.folder !== now.folder) return task.record.files?.length ? undefined : now;
  const left = await measure(board, task, now.folder, now.tree, { hasStopped: true });
  if (!left) return undefined;
  // Work that was accepted meanwhile may be in the same files, so it is made again on the older versions.
  const accepted = board.tasks
    .filter(({ key, record }) => key !== task.key && (record.finishedAt ?? '') > earlier.at)
    .sort(oldestFirst)
    .flatMap(({ record }) => record.changes?.at(-1) ?? []);
  let tree: string | undefined = left.before;
  for (const { before, after, files } of accepted) {
    const shared = files.filter((file) => left.files.includes(file));
    if (tree && shared.length) tree = await withoutChange(now.folder, tree, { before: after, after: before }, shared);
  }
  if (!tree) return undefined;
  return { ...now, tree, unclaimed: left.unclaimed.length ? { from: earlier.tree, files: left.unclaimed } : undefined };
}
