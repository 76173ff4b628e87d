import { changesBetween, withFilesFrom } from '../checkpoints/changes.ts';
import { withoutUncovered } from '../checkpoints/uncovered.ts';
import { type Claimant, claimantOf } from './attribution.ts';
import type { Board, LiveTask } from './board.ts';
import { lastCheckpoint } from './checkpoints.ts';
import type { Change, Checkpoint } from './record.ts';
import { baseOf } from './task-life.ts';
import { writtenBy } from './written.ts';

/** Measures what one task has changed. */

export const isAtWork = ({ status, record }: LiveTask): boolean =>
  status === 'in_progress' && record.worker?.busy !== false;

/** A checkpoint from another folder measures nothing: the work stayed behind when the run moved. */
export function startOf(board: Board, task: LiveTask, folder: string): Checkpoint | undefined {
  const base = baseOf(task.record, lastCheckpoint(board.run));
  return base?.folder === folder ? base : undefined;
}

function claimants(
  board: Board,
  task: LiveTask,
  { folder, at }: Checkpoint,
  hasStopped = false,
): (path: string) => Claimant {
  const known = new Set(board.tasks.map(({ record }) => record.worker?.id));
  const claimsOf = ({ record: { worker, files = [] }, files: listed }: LiveTask) => {
    // Until it stops, a worker in the foreground is known only as one that no other task has.
    const isIts = (agent: string) => (worker?.busy && !worker.id ? !known.has(agent) : agent === worker?.id);
    return { listed, written: [...files, ...writtenBy(board.run, folder, isIts, at)] };
  };
  const others = board.tasks
    .filter((other) => other.key !== task.key && (isAtWork(other) || (other.record.workedUntil ?? '') > at))
    .map(claimsOf);
  // Once its worker has stopped, anyone may have been at the files, the user included.
  if (hasStopped && task.record.worker) others.push({ listed: [], written: [] });
  const own = claimsOf(task);
  return (path) => claimantOf(path, own, others);
}

export const pathsBetween = async (folder: string, from: string, to: string): Promise<string[]> =>
  from === to ? [] : (await changesBetween(folder, from, to)).map(({ path }) => path);

/** The task's change up to the tree `after`. Nothing if it has no checkpoint, or git has lost it. */
export async function measure(
  board: Board,
  task: LiveTask,
  folder: string,
  after: string,
  { hasStopped = false } = {},
): Promise<Change | undefined> {
  const base = startOf(board, task, folder);
  const paths = base && (await pathsBetween(folder, base.tree, after).catch(() => undefined));
  if (!base || !paths) return undefined;
  const claimant = claimants(board, task, base, hasStopped);
  const [began = base.at] = [base.at, task.record.startedAt ?? base.at].sort();
  const touched = await withoutUncovered(folder, base.tree, after, paths, began);
  const [files = [], unclaimed = []] = ['own', 'unclaimed'].map((who) =>
    touched.filter((path) => claimant(path) === who),
  );
  const before = files.length === paths.length ? base.tree : await withFilesFrom(folder, after, base.tree, files);
  return { before, after, files, unclaimed };
}

/** Whether all that differs between two trees is the work of other tasks. */
export async function onlyOthersChanged(
  board: Board,
  task: LiveTask,
  folder: string,
  from: string,
  to: string,
): Promise<boolean> {
  const base = startOf(board, task, folder);
  const paths = base && (await pathsBetween(folder, from, to).catch(() => undefined));
  if (!base || !paths) return false;
  const claimant = claimants(board, task, base);
  return paths.length > 0 && paths.every((path) => claimant(path) === 'other');
}
