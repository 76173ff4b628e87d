import { isState } from '../checkpoints/snapshot.ts';
import { Refusal } from '../errors.ts';
import { type Board, type LiveTask, readBoard } from '../runs/board.ts';
import { pathsBetween } from '../runs/change.ts';
import { changeBoard } from '../runs/change-board.ts';
import { treeOf } from '../runs/checkpoints.ts';
import type { Change } from '../runs/record.ts';
import { uncommittedFiles } from '../system/git.ts';
import { digest, listOf } from '../text/format.ts';
import { ourWorktrees, type Worktree } from '../worktrees/records.ts';
import { submodulesOf } from '../worktrees/submodules.ts';
import { changesIn, isByProduct, isDependency } from '../worktrees/uncommitted.ts';
import { commitFiles, refreshIndex } from './commit.ts';
import { commitMessage, leftoverMessage } from './commit-message.ts';
import type { Drive } from './drive.ts';

/** Brings the branch up to the run's record: a commit for each accepted change. It can be cut off at any point. */

interface Accepted {
  task: LiveTask;
  change: Change;
  key: string;
}

/** The oldest first. */
const acceptedOn = ({ tasks }: Board): Accepted[] =>
  tasks
    .filter(({ status }) => status === 'done')
    .sort((a, b) => (a.record.finishedAt ?? '').localeCompare(b.record.finishedAt ?? ''))
    .flatMap((task) =>
      (task.record.changes ?? []).map((change) => ({ task, change, key: digest(change.before + change.after) })),
    );

/** Only a worktree of the plugin's own is committed in. */
export const worktreeOf = ({ project }: Pick<Drive, 'project'>, { run }: Board): Worktree | undefined =>
  ourWorktrees(project).find(({ path }) => path === run.worktree);

/** Someone may have committed this work by hand, and later work with it, which must not be taken back. */
async function filesOwed({ path, copied }: Worktree, { files }: Change, later: Change[]): Promise<string[]> {
  const uncommitted = new Set(await uncommittedFiles(path));
  let owed = files.filter((file) => uncommitted.has(file) && !copied.includes(file));
  for (const next of later.filter((each) => each.files.some((file) => owed.includes(file)))) {
    const unlike = await pathsBetween(path, 'HEAD', next.after);
    owed = owed.filter((file) => !next.files.includes(file) || unlike.includes(file));
  }
  return owed;
}

async function catchUp(drive: Drive): Promise<void> {
  const { project, name } = drive;
  const board = readBoard(project, name);
  const worktree = worktreeOf(drive, board);
  if (!worktree) return;
  const accepted = acceptedOn(board);
  for (const [index, { task, change, key }] of accepted.entries()) {
    if (board.run.committed?.includes(key)) continue;
    const files = await filesOwed(
      worktree,
      change,
      accepted.slice(index + 1).map((each) => each.change),
    );
    const commit = await commitFiles(worktree, change.after, files, drive.mask(commitMessage(name, task)));
    await refreshIndex(worktree, files);
    await changeBoard(project, name, ({ run }) => {
      run.committed = [...(run.committed ?? []), key];
    });
    if (commit) drive.say('committed', `Task ${task.id} is commit ${commit.slice(0, 8)}.`, task.id);
  }
}

export function commitAccepted(drive: Drive): Promise<void> {
  const mine = drive.committing.then(() => catchUp(drive));
  drive.committing = mine.catch(() => {});
  return mine;
}

/** What runners leave behind in a project that does not ignore it. */
const LITTER =
  /(?:^|\/)(?:__pycache__|\.\w+_cache|\.?venv|\.tox|\.nyc_output)\/|^(?:coverage|target)\/|(?:^|\/)\.coverage$/;

async function restOf(worktree: Worktree): Promise<string[]> {
  // A checkpoint has a submodule's files in place of its commit, and lacks the plugin's state.
  const apart = [...worktree.copied, ...(await submodulesOf(worktree.path))];
  return (await changesIn(worktree.path))
    .filter((each) => !each.submodule && !isDependency(each) && !isByProduct(worktree, each))
    .filter(({ file, untracked }) => !(untracked && LITTER.test(file)))
    .map(({ file }) => file)
    .filter((file) => !apart.includes(file) && !isState(file) && !file.endsWith('/'));
}

/** Once every task is done, the branch must hold all that the plan is checked with, whoever wrote it. */
export async function commitUnclaimed(drive: Drive, board: Board): Promise<void> {
  const worktree = worktreeOf(drive, board);
  const files = worktree ? await restOf(worktree) : [];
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
