import type { Project } from '../project.ts';
import { shortPath } from '../storage/paths.ts';
import { git, tryGit } from '../system/git.ts';
import { bullets, lines, shellQuote } from '../text/format.ts';
import { describeHoldings, type Holdings, holdingsOf } from '../worktrees/holdings.ts';
import { isPresent, ourWorktrees, type Worktree } from '../worktrees/records.ts';

/** The work in a plan's worktree that would be forgotten if the plan were archived. */

/** As after a squash or a rebase. Before 2.38 git cannot merge without a checkout, and only an equal tree counts. */
async function addsNothing(root: string, target: string, tip: string): Promise<boolean> {
  const treeOf = (commit: string) => tryGit(root, 'rev-parse', '--verify', `${commit}^{tree}`);
  const before = await treeOf(target);
  if (!before) return false;
  return before === ((await tryGit(root, 'merge-tree', '--write-tree', target, tip)) ?? (await treeOf(tip)));
}

async function isKeptElsewhere({ root }: Project, { branch, base }: Worktree, tip: string): Promise<boolean> {
  if (!(await git(root, 'rev-list', '-1', tip, '--not', `--exclude=${branch}`, '--branches', '--remotes', '--')))
    return true;
  for (const target of base ? [`refs/heads/${base}`, `${base}@{upstream}`] : ['HEAD'])
    if (await addsNothing(root, target, tip)) return true;
  return false;
}

function waysOut(worktree: Worktree, { commits, uncommitted, localFiles }: Holdings): string {
  const [path, branch] = [shellQuote(worktree.path), shellQuote(worktree.branch)];
  const giveUp = [isPresent(worktree) && `git worktree remove --force ${path}`, `git branch -D ${branch}`];
  return lines(
    localFiles.length && 'To keep the local files, copy them to your checkout.',
    uncommitted.length && `To commit it: git -C ${path} add -A && git -C ${path} commit`,
    commits.length + uncommitted.length && `To merge it: git merge ${branch}`,
    `To give it up for good: ${giveUp.filter(Boolean).join(' && ')}`,
    'Or ask Claude to merge it (worktree_merge) or to remove it (worktree_remove with force). Then try again.',
  );
}

/** What only the plugin's worktree at `path` holds, and what to do about it. Nothing, if it holds no such work. */
export async function strandedWork(project: Project, path: string): Promise<string | undefined> {
  const worktree = ourWorktrees(project).find((each) => each.path === path);
  if (!worktree) return undefined;
  const all = await holdingsOf(project, worktree);
  const kept = await Promise.all(all.tips.map((tip) => isKeptElsewhere(project, worktree, tip)));
  const holdings = kept.every(Boolean) ? { ...all, commits: [] } : all;
  const work = describeHoldings(holdings);
  if (!work.length) return undefined;
  const holder = isPresent(worktree) ? `worktree, ${shortPath(project.root, path)}` : `branch, ${worktree.branch}`;
  return lines(`Its ${holder}, has unmerged work:`, bullets(work), waysOut(worktree, holdings));
}
