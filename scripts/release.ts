import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type Files, pluginFiles, versionIn, writeFiles } from '../cli/install/copy.ts';
import { explain, Refusal } from '../core/errors.ts';
import { pluginPath } from '../core/storage/places.ts';
import { commitOf, git, tryGit, uncommittedFiles } from '../core/system/git.ts';

/**
 * Commits the built plugin to the branch `release`, from which Claude Code can install it: the host runs no build.
 * The checkout, its index and its HEAD stay as they are, and nothing is pushed.
 */

const BRANCH = 'refs/heads/release';
const MARKETPLACE = { file: '.claude-plugin/marketplace.json', name: 'sisyphus-release' };
const root = pluginPath();
const version = versionIn(root);

function releaseFiles(): Files {
  const local = JSON.parse(readFileSync(pluginPath(MARKETPLACE.file), 'utf8'));
  const marketplace = {
    ...local,
    name: MARKETPLACE.name,
    description: 'The sisyphus plugin, built from oh-my-claude.',
    plugins: [{ ...local.plugins[0], source: './' }],
  };
  return pluginFiles('mcp')
    .set(MARKETPLACE.file, Buffer.from(`${JSON.stringify(marketplace, null, 2)}\n`))
    .set('.gitattributes', Buffer.from('* -text\n'));
}

function writeTree(files: Files): string {
  const scratch = mkdtempSync(join(tmpdir(), 'oh-my-claude-release-'));
  const cwd = join(scratch, 'tree');
  const folder = execFileSync('git', ['rev-parse', '--absolute-git-dir'], { cwd: root, encoding: 'utf8' }).trim();
  const env = { ...process.env, GIT_DIR: folder, GIT_WORK_TREE: cwd, GIT_INDEX_FILE: join(scratch, 'index') };
  const run = (...args: string[]) => execFileSync('git', args, { cwd, env, encoding: 'utf8' }).trim();
  try {
    writeFiles(cwd, files);
    run('add', '--all', '--force');
    run('update-index', '--chmod=+x', 'bin/oh-my-claude');
    return run('write-tree');
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

/** The last release. A fresh clone has it only as a remote branch, and building on that keeps the push a plain one. */
async function lastRelease(): Promise<{ commit: string; version: string } | undefined> {
  const [local, remote] = [await commitOf(root, BRANCH), await commitOf(root, 'refs/remotes/origin/release')];
  const behind = local && remote && (await tryGit(root, 'merge-base', local, remote)) === local;
  const commit = behind ? remote : (local ?? remote);
  if (!commit) return undefined;
  const read = async (file: string) => JSON.parse((await tryGit(root, 'show', `${commit}:${file}`)) ?? '{}');
  if ((await read(MARKETPLACE.file)).name !== MARKETPLACE.name)
    throw new Refusal('The branch "release" was not made by this script, and was left as it is. Rename it first.');
  return { commit, version: (await read('.claude-plugin/plugin.json')).version };
}

async function release(): Promise<string> {
  const head = await commitOf(root);
  if (!head) throw new Refusal(`${root} is not a git repository with a commit. Make the release from a clone.`);
  if ((await git(root, 'worktree', 'list', '--porcelain')).split('\n').includes(`branch ${BRANCH}`))
    throw new Refusal('The branch "release" is checked out. Switch that checkout to another branch first.');
  const last = await lastRelease();
  const tree = writeTree(releaseFiles());
  if (last && tree === (await git(root, 'rev-parse', `${last.commit}^{tree}`))) {
    await git(root, 'update-ref', BRANCH, last.commit);
    return `The branch "release" has this build of ${version} already.`;
  }
  if (last && last.version === version)
    throw new Refusal(
      `The branch "release" has another build of ${version}, and Claude Code updates a plugin only when its version changes. Raise it in .claude-plugin/plugin.json and package.json.`,
    );
  const source = `Built from ${head}${(await uncommittedFiles(root)).length ? ', with uncommitted changes' : ''}.`;
  const parent = last ? ['-p', last.commit] : [];
  const commit = await git(root, 'commit-tree', tree, ...parent, '-m', `Release ${version}`, '-m', source);
  await git(root, 'update-ref', BRANCH, commit);
  return `The branch "release" now has ${version}. ${source}\nNothing was pushed. To publish it: git push origin release`;
}

try {
  console.log(await release());
} catch (error) {
  console.error(explain(error));
  process.exitCode = 1;
}
