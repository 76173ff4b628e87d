import type { Project } from '../project.ts';
import { progressOf } from '../runs/board.ts';
import { readBoards } from '../runs/select.ts';
import { ownedRun } from '../sessions/running.ts';
import { currentBranch } from '../system/git.ts';
import { bullets, lines, listOf, sentences } from '../text/format.ts';
import type { Created } from './create.ts';
import { describeHoldings, holdingsOf } from './holdings.ts';
import { checkouts, isPresent, ourWorktrees, requireRepository, runsIn, type Worktree } from './records.ts';

export const describeCreated = ({ worktree, restored, leftBehind, steps, plan }: Created): string =>
  lines(
    `${restored ? 'Restored' : 'Created'} ${worktree.path} on the branch ${worktree.branch}, from ${worktree.base ?? worktree.baseCommit.slice(0, 8)}.`,
    leftBehind.length &&
      `Uncommitted changes stay in ${worktree.source} and are not in the worktree: ${listOf(leftBehind)}.`,
    worktree.copied.length && `Copied, and kept out of git: ${listOf(worktree.copied)}.`,
    ...steps,
    plan && `"${plan}" now runs there. Briefs, guards and checks follow; read diffs with git -C.`,
  );

function summary(project: Project, worktree: Worktree): string {
  const plans = runsIn(project, worktree.path).map(({ name }) => name);
  return sentences(
    `${worktree.name}: ${worktree.path}, on ${worktree.branch}${worktree.base ? `, from ${worktree.base}` : ''}.`,
    ...readBoards(project, plans).map((board) => `Plan "${board.name}", ${progressOf(board)} done.`),
    !isPresent(worktree) &&
      'Its folder is missing: worktree_create restores it from the branch, and worktree_remove clears it.',
  );
}

export async function describeWorktrees(project: Project): Promise<string> {
  await requireRepository(project);
  const ours = ourWorktrees(project);
  const others = (await checkouts(project)).filter(
    ({ path }) => path !== project.root && !ours.some((each) => each.path === path),
  );
  const rows = [
    ...ours.map((each) => summary(project, each)),
    ...others.map(({ path, branch }) => `${path}, on ${branch ?? 'a detached HEAD'}. Not made by this plugin.`),
  ];
  return bullets(rows) || 'There are no worktrees. worktree_create makes one.';
}

export async function worktreeStatus(project: Project, session?: string): Promise<string> {
  await requireRepository(project);
  const here = (session && ownedRun(project, session)?.run.worktree) || project.checkout;
  const rows = await Promise.all(
    ourWorktrees(project).map(
      async (worktree) =>
        `${summary(project, worktree)} Holds ${describeHoldings(await holdingsOf(project, worktree)).join('; ') || 'nothing unmerged'}.`,
    ),
  );
  const where = here === project.root ? 'the main checkout' : 'the worktree';
  return lines(
    `Working in ${where} ${here}, on ${(await currentBranch(here)) ?? 'no branch'}. State is kept in ${project.root}.`,
    bullets(rows),
  );
}
