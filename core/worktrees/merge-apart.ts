import { accessSync, constants, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { explain, Refusal } from '../errors.ts';
import { type Project, statePath } from '../project.ts';
import { git, gitList, gitWith, tryGit } from '../system/git.ts';
import { lines, listOf, shellQuote } from '../text/format.ts';
import { ADD_WORKTREE } from './records.ts';

export const UNCHANGED = 'Nothing was merged, and both sides are as they were.';

interface Sides {
  base: string;
  branch: string;
  /** The commits that the base and the branch are at. */
  from: string;
  tip: string;
}

/** The hooks that have a say in a merge commit. Those that follow a checkout or a merge are for the user's own folder. */
const DECIDING_HOOKS = ['pre-merge-commit', 'prepare-commit-msg', 'commit-msg'];

async function relayHooks(project: Project, folder: string): Promise<void> {
  const hooks = resolve(project.checkout, await git(project.checkout, 'rev-parse', '--git-path', 'hooks'));
  mkdirSync(folder, { recursive: true });
  for (const name of DECIDING_HOOKS) {
    try {
      accessSync(join(hooks, name), constants.X_OK);
    } catch {
      continue;
    }
    writeFileSync(join(folder, name), `#!/bin/sh\nexec ${shellQuote(join(hooks, name))} "$@"\n`, { mode: 0o755 });
  }
}

/**
 * Makes the merge commit in a checkout of our own, and moves no branch. Aborting a merge in the user's checkout could
 * take their uncommitted changes with it. Ours is inside the project, where a hook finds the project's `node_modules`.
 */
export async function mergeApart(project: Project, { base, branch, from, tip }: Sides): Promise<string> {
  const scratch = statePath(project, 'worktrees', '.merge');
  const [folder, hooks] = [join(scratch, 'checkout'), join(scratch, 'hooks')];
  const run = (cwd: string, ...args: string[]) =>
    gitWith({ cwd, env: { GIT_LFS_SKIP_SMUDGE: '1' } }, '-c', `core.hooksPath=${hooks}`, ...args);
  const clear = async () => {
    await tryGit(project.root, 'worktree', 'remove', '--force', '--force', folder);
    rmSync(scratch, { recursive: true, force: true });
  };
  await clear();
  try {
    await relayHooks(project, hooks);
    await run(project.root, ...ADD_WORKTREE, '--force', '--detach', folder, from);
    await run(folder, 'merge', '--no-ff', '--no-edit', '-m', `Merge branch '${branch}' into ${base}`, tip).catch(
      async (error) => {
        const conflicts = await gitList(folder, 'diff', '-z', '--name-only', '--diff-filter=U');
        throw new Refusal(
          conflicts.length
            ? `${UNCHANGED} These files conflict: ${listOf(conflicts, 50)}. Merge ${base} into the worktree, resolve them there, verify, and try again.`
            : lines(UNCHANGED, explain(error), `Fix that, or merge ${base} into the worktree, verify, and try again.`),
        );
      },
    );
    return await git(folder, 'rev-parse', 'HEAD');
  } finally {
    await clear();
  }
}
