import { fingerprint } from '../checks/fingerprint.ts';
import { Refusal } from '../errors.ts';
import type { Project } from '../project.ts';
import { isComplete, progressOf, readBoard } from '../runs/board.ts';
import { commitOf, currentBranch, git, tryGit } from '../system/git.ts';
import { lines, listOf } from '../text/format.ts';
import { advance, checkoutOf } from './advance.ts';
import { committedCopies, type Holdings, holdingsOf } from './holdings.ts';
import { mergeApart } from './merge-apart.ts';
import { exclusively, findWorktree, isPresent, runsIn, type Worktree } from './records.ts';
import { keepSubmoduleCommits } from './submodule-commits.ts';

async function requireVerified(project: Project, worktree: Worktree): Promise<boolean> {
  const boards = runsIn(project, worktree.path).map(({ name }) => readBoard(project, name));
  const open = boards.find((board) => !isComplete(board));
  if (open)
    throw new Refusal(
      `"${open.name}" is not complete (${progressOf(open)}), so its worktree is not verified. Finish it with boulder_complete first.`,
    );
  const tree = await fingerprint(worktree.path);
  const stale = boards.find(({ run }) => run.verifiedTree !== tree);
  if (stale)
    throw new Refusal(
      `The worktree has changed since "${stale.name}" was verified. Call boulder_complete with plan_name "${stale.name}" again, then merge.`,
    );
  return boards.length > 0;
}

async function requireClean(project: Project, worktree: Worktree, base: string): Promise<Holdings> {
  const { name, path, branch } = worktree;
  if (!isPresent(worktree))
    throw new Refusal(`${path} is gone. worktree_create with the name "${name}" restores it from its branch.`);
  if ((await currentBranch(path)) !== branch)
    throw new Refusal(`The worktree is no longer on ${branch}. Switch it back, then merge.`);
  const holdings = await holdingsOf(project, worktree);
  const { uncommitted, tips } = holdings;
  if (uncommitted.length)
    throw new Refusal(
      `The worktree has uncommitted changes: ${listOf(uncommitted, 20)}. Commit them in ${path}, then merge.`,
    );
  const secrets = await committedCopies(project, worktree, base, tips);
  if (secrets.length)
    throw new Refusal(
      `Commits on ${branch} hold local files that must stay out of git: ${listOf(secrets)}. Rewrite those commits without them, then merge.`,
    );
  return holdings;
}

const isAncestor = async (project: Project, older: string, newer: string) =>
  (await tryGit(project.root, 'merge-base', '--is-ancestor', older, newer)) !== undefined;

export async function mergeWorktree(project: Project, name: string): Promise<string> {
  const worktree = findWorktree(project, name);
  const { base, branch } = worktree;
  if (!base || !(await commitOf(project.root, `refs/heads/${base}`))) {
    throw new Refusal(
      `${base ? `The branch ${base} no longer exists` : 'The worktree was made from a detached HEAD'}, so there is nothing to merge into. Merge ${branch} with git.`,
    );
  }
  return exclusively(project, async () => {
    const { byProducts, localFiles } = await requireClean(project, worktree, `refs/heads/${base}`);
    const verified = await requireVerified(project, worktree);
    const [from = '', tip = ''] = (
      await git(project.root, 'rev-parse', `refs/heads/${base}`, `refs/heads/${branch}`)
    ).split('\n');
    const unmerged =
      localFiles.length &&
      `These local files are new or changed in ${worktree.path}, and no merge carries that: ${listOf(localFiles, 20)}. Tell the user, who may want them in ${worktree.source}.`;
    if (await isAncestor(project, tip, from))
      return lines(`${base} has all of ${branch} already. There is nothing to merge.`, unmerged);
    const checkout = await checkoutOf(project, base);
    const to = (await isAncestor(project, from, tip)) ? tip : await mergeApart(project, { base, branch, from, tip });
    const carried = await keepSubmoduleCommits(project, worktree, checkout ?? project.root);
    const submodules = await advance(project, checkout, { branch: base, from, to });
    return lines(
      `Merged ${branch} into ${base}.`,
      !verified && 'No plan ran in this worktree, so the plugin has checked nothing in it.',
      unmerged,
      byProducts.length && `Made by an install or the set-up, and neither committed nor merged: ${listOf(byProducts)}.`,
      ...carried,
      submodules.length &&
        `As after any merge, these submodules are not checked out at their new commits: ${listOf(submodules)}. In ${checkout}, "git submodule update --init --recursive" does that.`,
      unmerged
        ? 'worktree_remove with force now removes the worktree, and keeps those files.'
        : 'worktree_remove now removes the worktree.',
    );
  });
}
