import { withFilesFrom } from '../checkpoints/changes.ts';
import { plumb, zeroEnded } from '../checkpoints/plumbing.ts';
import { explain, Refusal } from '../errors.ts';
import { currentBranch, git, tryGit } from '../system/git.ts';
import { runProcess } from '../system/process.ts';
import { oneLine } from '../text/format.ts';
import type { Worktree } from '../worktrees/records.ts';

/**
 * Commits by git's plumbing, since other workers' edits are in the folder. That also keeps the repository's commit
 * hooks out of it, which would see, stash or reformat those edits.
 */

/** A signer may be waiting for a passphrase that nobody will type. */
const SIGNING_MS = 60_000;

async function newCommit(folder: string, tree: string, parent: string, message: string): Promise<string> {
  const args = ['commit-tree', tree, '-p', parent];
  if ((await tryGit(folder, 'config', '--bool', 'commit.gpgSign')) !== 'true')
    return (await plumb({ cwd: folder, input: message }, ...args)).toString().trim();
  const { exitCode, tail } = await runProcess(['git', ...args, '-S'], {
    cwd: folder,
    input: message,
    timeoutMs: SIGNING_MS,
  });
  const commit = exitCode === 0 && /^[0-9a-f]{40,}$/m.exec(tail)?.[0];
  if (commit) return commit;
  throw new Refusal(`Commits must be signed here, and git could not sign without you. ${oneLine(tail)}`);
}

/** Makes a commit that nothing refers to, so that a missing identity or a locked key is found before any work is done. */
export async function requireCommittable(folder: string): Promise<void> {
  await newCommit(folder, 'HEAD^{tree}', 'HEAD', 'Trial\n').catch((error) => {
    const isNameless = /user\.email|user\.name|ident/.test(explain(error));
    const why = isNameless
      ? 'git does not know who you are. Set user.name and user.email with "git config".'
      : explain(error);
    throw new Refusal(
      `Nothing was started, since no task could be committed. ${why} With --here, nothing is committed.`,
    );
  });
}

/** Commits those files as they are in `tree`. Gives nothing if the branch has them so already. */
export async function commitFiles(
  { path, branch }: Worktree,
  tree: string,
  files: string[],
  message: string,
): Promise<string | undefined> {
  if ((await currentBranch(path)) !== branch) throw new Refusal(`${path} is no longer on the branch ${branch}.`);
  const [parent = '', before = ''] = (await git(path, 'rev-parse', 'HEAD', 'HEAD^{tree}')).split('\n');
  const after = await withFilesFrom(path, before, tree, files);
  const commit = after === before ? undefined : await newCommit(path, after, parent, message);
  if (commit)
    await plumb({ cwd: path }, 'update-ref', '-m', 'oh-my-claude run', `refs/heads/${branch}`, commit, parent);
  return commit;
}

/** Until the index has followed, git shows committed files as changed. That is untidy and no worse, so it may fail. */
export async function refreshIndex({ path }: Worktree, files: string[]): Promise<void> {
  if (!files.length) return;
  const reset = ['--literal-pathspecs', 'reset', '--quiet', '--pathspec-from-file=-', '--pathspec-file-nul'];
  await plumb({ cwd: path, input: zeroEnded(files) }, ...reset).catch(() => {});
}
