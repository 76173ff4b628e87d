import { explain } from '../errors.ts';
import { changeBoard } from '../runs/change-board.ts';
import { keepCheckpoints, takeCheckpoint } from '../runs/checkpoints.ts';
import { hasBegun } from '../runs/record.ts';
import { commitOf, currentBranch, git } from '../system/git.ts';
import { count, listOf, sentences, shellQuote } from '../text/format.ts';
import { advance } from '../worktrees/advance.ts';
import type { Worktree } from '../worktrees/records.ts';
import { changesIn, isByProduct, isDependency } from '../worktrees/uncommitted.ts';
import { boardOf, type Drive } from './drive.ts';
import { worktreeOf } from './history.ts';

/** A worktree that is used again may be behind the branch that it came from. */

const isClean = async (worktree: Worktree) =>
  (await changesIn(worktree.path)).every((each) => isDependency(each) || isByProduct(worktree, each));

/** All the work so far is merged, so the run is measured from here, and the new commits are no task's change. */
async function startAfresh({ project, name }: Drive, folder: string): Promise<void> {
  const from = await takeCheckpoint(project, folder);
  if (!from) return;
  await changeBoard(project, name, ({ run, tasks }, apply) => {
    run.checkpoints = hasBegun(run) ? { first: from, last: from } : undefined;
    // Once work has begun, a new baseline can only be taken on a copy.
    if (!hasBegun(run) || project.config.checks.proof) run.baseline = undefined;
    for (const task of tasks) if (task.record.base) apply(task, { is: 'moved on', from });
  });
  await keepCheckpoints(project, name);
}

export async function catchUpWithSource(drive: Drive): Promise<void> {
  const { project, options } = drive;
  const worktree = worktreeOf(drive, boardOf(drive));
  if (!worktree?.base || options.here) return;
  const { path, branch, base } = worktree;
  const [from, to] = [await commitOf(path), await commitOf(path, `refs/heads/${base}`)];
  if (!from || !to || (await currentBranch(path)) !== branch) return;
  const counts = await git(path, 'rev-list', '--left-right', '--count', `${from}...${to}`);
  const [ahead, behind] = counts.split('\t').map(Number);
  if (!behind) return;
  const commits = `${count(behind, 'commit')} of ${base}`;
  const warn = (why?: string) =>
    drive.say(
      'warning',
      sentences(
        `The worktree lacks ${commits}.`,
        why,
        `If the work needs that, stop the run, then: git -C ${shellQuote(path)} merge ${shellQuote(base)}`,
      ),
    );
  if (ahead || !(await isClean(worktree))) return warn();
  const submodules = await advance(project, path, { branch, from, to }).catch((error) => warn(explain(error)));
  if (!submodules) return;
  await startAfresh(drive, path);
  drive.say('note', `The worktree has taken in ${commits}. Its set-up is not run again.`);
  if (submodules.length) drive.say('warning', `These submodules are still at older commits: ${listOf(submodules)}.`);
}
