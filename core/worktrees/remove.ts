import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Caller } from '../checks/run.ts';
import { Refusal } from '../errors.ts';
import { locate, type Project, statePath, updateState } from '../project.ts';
import { requireOwner } from '../runs/ownership.ts';
import { reopen, runDocument } from '../runs/record.ts';
import { isInside } from '../storage/paths.ts';
import { commitOf, git } from '../system/git.ts';
import { excludeFromGit } from '../system/git-exclude.ts';
import { bullets, lines, listOf, shellQuote } from '../text/format.ts';
import { describeHoldings, type Holdings, holdingsOf } from './holdings.ts';
import { keepLeftovers } from './leftovers.ts';
import {
  checkouts,
  exclusively,
  findWorktree,
  gitFolderFor,
  isPresent,
  runsIn,
  saveRecord,
  type Worktree,
} from './records.ts';
import { rescue } from './rescue.ts';
import { keepSubmoduleCommits } from './submodule-commits.ts';

/** What a ref cannot save: a repository inside the worktree, or a submodule with changes of its own. */
async function requireSavable(project: Project, worktree: Worktree, holdings: Holdings): Promise<void> {
  const { path } = worktree;
  if (existsSync(path) && !isPresent(worktree))
    throw new Refusal(`${path} is no longer a git worktree. Move what you need out of it, delete it, and try again.`);
  const gitFolder = gitFolderFor(project, worktree);
  if (gitFolder && existsSync(join(gitFolder, 'locked')))
    throw new Refusal(`The worktree is locked. If it may go, run: git worktree unlock ${shellQuote(path)}`);
  const inner = (await checkouts(project))
    .map((each) => each.path)
    .filter((each) => each !== path && isInside(path, each));
  // git lists an untracked repository as a folder, and all else by file.
  const nested = [...inner, ...holdings.uncommitted.filter((file) => file.endsWith('/'))];
  if (nested.length)
    throw new Refusal(
      `The worktree holds other repositories, whose work cannot be saved under a ref: ${listOf(nested)}. Move them out first.`,
    );
  if (holdings.inSubmodules.length)
    throw new Refusal(
      `Changes inside a submodule cannot be saved under a ref: ${listOf(holdings.inSubmodules)}. Commit them in that submodule, and they are kept.`,
    );
}

export async function removeWorktree(project: Project, caller: Caller, name: string, force: boolean): Promise<string> {
  const worktree = findWorktree(project, name);
  const { path, branch } = worktree;
  const runs = runsIn(project, path);
  for (const each of runs) if (each.run.owner) requireOwner(project, each, caller.session);
  const started = process.env.CLAUDE_PROJECT_DIR;
  if (started && isPresent(worktree) && locate(started).checkout === path) {
    throw new Refusal(`Claude was started inside this worktree. Remove it from a session in ${project.root}.`);
  }
  return exclusively(project, async () => {
    const holdings = await holdingsOf(project, worktree);
    const atStake = describeHoldings(holdings);
    if (atStake.length && !force) {
      throw new Refusal(
        lines(
          `Removing "${worktree.name}" would lose work:`,
          bullets(atStake),
          'Merge it with worktree_merge, or pass force to save it under a git ref first.',
        ),
      );
    }
    await requireSavable(project, worktree, holdings);
    const carried = await keepSubmoduleCommits(project, worktree, project.root);
    const saved = atStake.length ? await rescue(project, worktree, holdings) : undefined;
    const keptIn = statePath(project, 'kept', `${worktree.name}-${Date.now()}`);
    const { kept = [], dropped = [] } = isPresent(worktree) ? await keepLeftovers(worktree, holdings, keptIn) : {};
    if ((await checkouts(project)).some((each) => each.path === path))
      await git(project.root, 'worktree', 'remove', '--force', path);
    const inUse = (await checkouts(project)).some((each) => each.branch === branch);
    if (!inUse && (await commitOf(project.root, `refs/heads/${branch}`)))
      await git(project.root, 'branch', '-D', branch);
    await excludeFromGit(project.root, `worktree ${worktree.name}`, []);
    await saveRecord(project, worktree.name);
    const unmerged = holdings.commits.length > 0 || holdings.uncommitted.length > 0;
    for (const each of runs) {
      await updateState(project, runDocument(project, each.name), (run) => {
        run.worktree = undefined;
        if (unmerged) reopen(run);
      });
    }
    const open = runs.filter(({ run }) => unmerged || run.state !== 'complete');
    return lines(
      `Removed the worktree ${path}${inUse ? '' : ` and the branch ${branch}`}.`,
      saved,
      ...carried,
      dropped.length && `Deleted with it, as ignored dependencies, build output or logs: ${listOf(dropped, 20)}.`,
      kept.length && `Files that git does not track were moved to ${keptIn}: ${listOf(kept)}.`,
      ...open.map(
        (board) => `"${board.name}" goes on in the main checkout. Its finished tasks are checked again at completion.`,
      ),
    );
  });
}
