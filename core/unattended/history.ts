import { type Board, type LiveTask, oldestFirst, readBoard } from '../runs/board.ts';
import { pathsBetween } from '../runs/change.ts';
import { changeBoard } from '../runs/change-board.ts';
import type { Change } from '../runs/record.ts';
import { uncommittedFiles } from '../system/git.ts';
import { digest } from '../text/format.ts';
import { ourWorktrees, type Worktree } from '../worktrees/records.ts';
import { commitFiles, refreshIndex } from './commit.ts';
import { commitMessage } from './commit-message.ts';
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
    .sort(oldestFirst)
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
