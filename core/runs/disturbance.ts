import { withFilesFrom } from '../checkpoints/changes.ts';
import { failureIn } from '../checks/receipt.ts';
import { type Caller, runUntilFailure } from '../checks/run.ts';
import type { Project } from '../project.ts';
import { inScratch } from '../proof/scratch.ts';
import type { Board, LiveTask } from './board.ts';
import { isAtWork, measure } from './change.ts';
import type { Check } from './record.ts';

/** The tasks whose unfinished edits are all that makes this check fail. It is tried on a copy without them. */
export async function disturbers(
  project: Project,
  caller: Caller,
  board: Board,
  task: LiveTask,
  folder: string,
  { receipts, change, settled }: Check,
): Promise<string[] | undefined> {
  const { proof, proofSeconds } = project.config.checks;
  const tookMs = receipts.reduce((sum, { durationMs }) => sum + durationMs, 0);
  // The others went on writing while the check ran.
  const now = settled.tree;
  if (!change || !now || !proof || tookMs > proofSeconds * 1000) return undefined;
  const ids: string[] = [];
  let tree = now;
  for (const other of board.tasks.filter(
    (each) => each.key !== task.key && each.status !== 'done' && each.record.base,
  )) {
    const theirs = await measure(board, other, folder, now, { hasStopped: !isAtWork(other) });
    const files = theirs?.files.filter((file) => !change.files.includes(file)) ?? [];
    if (!theirs || !files.length) continue;
    ids.push(other.id);
    tree = await withFilesFrom(folder, tree, theirs.before, files);
  }
  if (!ids.length) return undefined;
  const isTheCause = await inScratch(project, caller, folder, tree, async (run, switchTo) => {
    if (failureIn(await runUntilFailure(task.verify, run))) return false;
    await switchTo(now);
    return failureIn(await runUntilFailure(task.verify, run)) !== undefined;
  }).catch((error) => (caller.signal?.aborted ? Promise.reject(error) : false));
  return isTheCause ? ids : undefined;
}
