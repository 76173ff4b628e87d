import { commitOf, tryGit } from '../system/git.ts';
import type { Worktree } from '../worktrees/records.ts';

/** Tells the user's branches from the run's, in a worktree that the plugin made. */

/** Git notes a new branch and the switch to it in two steps. */
const SAME_COMMAND_SECONDS = 2;

/** Newest first. */
async function reflogOf(folder: string, ref: string): Promise<{ commit?: string; time: number; what: string }[]> {
  const log = await tryGit(folder, 'log', '-g', '--no-show-signature', '--date=unix', '--format=%H %gd %gs', ref, '--');
  return [...(log ?? '').matchAll(/^(\w+) \S*@\{(\d+)\} (.*)$/gm)].map(([, commit, time, what = '']) => ({
    commit,
    time: Number(time),
    what,
  }));
}

/** The run's are the worktree's own, and those that came to be as the worktree switched to them. */
export async function isUsersBranch({ path, branch: own }: Worktree, branch: string): Promise<boolean> {
  const ref = `refs/heads/${branch}`;
  if (branch === own || !(await commitOf(path, ref))) return false;
  const [ofBranch, ofHead] = await Promise.all([reflogOf(path, ref), reflogOf(path, 'HEAD')]);
  const made = ofBranch.at(-1);
  return !ofHead.some(
    ({ commit, time, what }) =>
      made &&
      commit === made.commit &&
      Math.abs(time - made.time) <= SAME_COMMAND_SECONDS &&
      what.endsWith(` to ${branch}`),
  );
}
