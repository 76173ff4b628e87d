import { pathsThatWere } from '../checkpoints/changes.ts';
import { isState } from '../checkpoints/snapshot.ts';
import { Refusal } from '../errors.ts';
import { isByProduct as isLitter } from '../proof/judges/names.ts';
import { type Board, isComplete } from '../runs/board.ts';
import { changeBoard } from '../runs/change-board.ts';
import { treeOf } from '../runs/checkpoints.ts';
import type { Check } from '../runs/record.ts';
import { listOf, unique } from '../text/format.ts';
import type { Worktree } from '../worktrees/records.ts';
import { submodulesOf } from '../worktrees/submodules.ts';
import { changesIn, isByProduct, isDependency } from '../worktrees/uncommitted.ts';
import { commitFiles, refreshIndex } from './commit.ts';
import { leftoverMessage } from './commit-message.ts';
import type { Drive } from './drive.ts';
import { worktreeOf } from './history.ts';

/** The files that a complete run's branch needs, and that are in no task's commit. */

/** Remembers what a task's check made, such as a report, in a project that does not ignore it. */
export async function noteCheckOutput(
  { project, name }: Drive,
  board: Board,
  { change, settled }: Check,
): Promise<void> {
  if (!board.run.worktree || !change || !settled.tree || settled.tree === change.after) return;
  const made = await pathsThatWere('added', board.run.worktree, change.after, settled.tree);
  if (made.length)
    await changeBoard(project, name, ({ run }) => {
      run.checkOutput = unique([...(run.checkOutput ?? []), ...made]);
    });
}

/** Whether a new file is there through a check alone. The first checkpoint has what the plan-wide ones made. */
async function outputOfChecks({ run }: Board, folder: string): Promise<(file: string) => boolean> {
  const { head, tree } = run.checkpoints?.first ?? {};
  const made = new Set([
    ...(run.checkOutput ?? []),
    ...(head && tree ? await pathsThatWere('added', folder, head, tree) : []),
  ]);
  for (const { files = [], changes = [] } of Object.values(run.tasks))
    for (const file of [...files, ...changes.flatMap(({ unclaimed }) => unclaimed)]) made.delete(file);
  return (file) => made.has(file) || isLitter(file);
}

async function restOf(worktree: Worktree, board: Board): Promise<string[]> {
  const isOutput = isComplete(board) ? () => true : await outputOfChecks(board, worktree.path);
  // A checkpoint has a submodule's files in place of its commit, and lacks the plugin's state.
  const apart = [...worktree.copied, ...(await submodulesOf(worktree.path))];
  return (await changesIn(worktree.path))
    .filter((each) => !each.submodule && !isDependency(each) && !isByProduct(worktree, each))
    .filter(({ file, untracked }) => !(untracked && isOutput(file)))
    .map(({ file }) => file)
    .filter((file) => !apart.includes(file) && !isState(file) && !file.endsWith('/'));
}

/** Once every task is done, the branch must hold all that the plan is checked with, whoever wrote it. */
export async function commitLeftovers(drive: Drive, board: Board): Promise<void> {
  const worktree = worktreeOf(drive, board);
  const files = worktree ? await restOf(worktree, board) : [];
  if (!worktree || !files.length) return;
  const tree = await treeOf(drive.project, worktree.path);
  if (!tree) throw new Refusal(`These files could not be committed: ${listOf(files, 5)}.`);
  const commit = await commitFiles(worktree, tree, files, drive.mask(leftoverMessage(drive.name, files)));
  await refreshIndex(worktree, files);
  if (!commit) return;
  const news = `Commit ${commit.slice(0, 8)} has what is in no task's commit: ${listOf(files, 5)}.`;
  drive.remarks.push(news);
  drive.say('committed', news);
}
