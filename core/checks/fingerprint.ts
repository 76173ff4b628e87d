import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { copyFile, lstat, mkdtemp, readlink, rm, utimes } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import glob from 'fast-glob';
import { STATE_FOLDERS } from '../project.ts';
import { isCheckout } from '../storage/paths.ts';
import { git, gitList, gitWith } from '../system/git.ts';
import { childRepositories } from './child-repositories.ts';

const WITHOUT_STATE = ['--', '.', ...STATE_FOLDERS.map((folder) => `:(exclude)${folder}`)];

/** For what git will not hash: a repository within this one, or a file that it cannot read or filter. */
async function entryOnDisk(path: string): Promise<string | undefined> {
  const stats = await lstat(path).catch(() => undefined);
  if (stats?.isDirectory()) return isCheckout(path) ? fingerprint(path) : undefined;
  if (!stats?.isFile() && !stats?.isSymbolicLink()) return undefined;
  const hash = createHash('sha1').update(`blob ${stats.size}\0`);
  if (stats.isSymbolicLink()) return `120000 ${hash.update(await readlink(path)).digest('hex')}`;
  try {
    for await (const chunk of createReadStream(path)) hash.update(chunk);
  } catch {
    hash.update(`unreadable ${stats.mtimeMs}`);
  }
  return `${stats.mode & 0o100 ? 100755 : 100644} ${hash.digest('hex')}`;
}

/** From each path to its mode and id. */
const entriesIn = (rows: string[]) =>
  new Map<string, string | undefined>(
    rows.map((row) => [row.slice(row.indexOf('\t') + 1), row.slice(0, row.indexOf('\t') - 2)]),
  );

const QUIETLY = ['core.safecrlf=false', 'core.splitIndex=false', 'core.hooksPath=/dev/null'].flatMap((each) => [
  '-c',
  each,
]);

/**
 * The index as it would be with these files staged. Only git knows what line endings, filters and `core.fileMode`
 * make of a file, so it is asked, on a copy of the index and without storing any file's content.
 */
async function asIfStaged(folder: string, files: string[]): Promise<string[]> {
  const scratch = await mkdtemp(join(tmpdir(), 'oh-my-claude-'));
  try {
    const [index, copy] = [
      resolve(folder, await git(folder, 'rev-parse', '--git-path', 'index')),
      join(scratch, 'index'),
    ];
    const stats = await lstat(index).catch(() => undefined);
    // The index's own time is how git knows to reread a file that changed in the same moment.
    if (stats) await copyFile(index, copy).then(() => utimes(copy, stats.atime, Math.floor(stats.mtimeMs / 1000)));
    const options = { cwd: folder, env: { GIT_INDEX_FILE: copy } };
    const update = ['update-index', '--add', '--remove', '--replace', '--info-only', '-z', '--stdin'];
    await gitWith({ ...options, input: files.map((file) => `${file}\0`).join('') }, ...QUIETLY, ...update);
    const listing = await gitWith(options, 'ls-files', '-z', '--stage', ...WITHOUT_STATE);
    return listing.toString().split('\0').filter(Boolean);
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
}

async function gitEntries(folder: string): Promise<string[]> {
  const [indexed, changed, children] = await Promise.all([
    gitList(folder, 'ls-files', '-z', '--stage', ...WITHOUT_STATE),
    gitList(folder, 'ls-files', '-z', '--modified', '--others', '--exclude-standard', ...WITHOUT_STATE),
    childRepositories(folder),
  ]);
  // The index has a submodule's commit, but not what was edited inside it.
  const submodules = [...entriesIn(indexed.filter((row) => row.startsWith('160000'))).keys()];
  const repositories = [
    ...submodules.filter((path) => isCheckout(join(folder, path))),
    ...changed.filter((path) => path.endsWith('/')),
    ...children,
  ];
  // Sorted, so that a file is taken out before the folder that has replaced it is filled.
  const files = changed.filter((path) => !repositories.includes(path)).sort();
  const staged = files.length ? await asIfStaged(folder, files).catch(() => undefined) : indexed;
  const entries = entriesIn(staged ?? indexed);
  for (const path of [...repositories, ...(staged ? [] : files)])
    entries.set(path, await entryOnDisk(join(folder, path)));
  return [...entries].flatMap(([path, entry]) => (entry ? `${path}\0${entry}` : []));
}

async function plainEntries(folder: string): Promise<string[]> {
  const ignore = [...STATE_FOLDERS, '**/node_modules', '**/.git'];
  const files = await glob('**', {
    cwd: folder,
    dot: true,
    stats: true,
    followSymbolicLinks: false,
    suppressErrors: true,
    ignore,
  });
  return files.map(({ path, stats }) => `${path}\0${stats?.size} ${stats?.mtimeMs}`);
}

/**
 * Changes when any file does, apart from ignored files and the plugin's state. An ignored repository counts, since the
 * work may be there. Staging and committing leave it alone.
 */
export async function fingerprint(folder: string): Promise<string> {
  const entries = isCheckout(folder)
    ? await gitEntries(folder).catch(() => plainEntries(folder))
    : await plainEntries(folder);
  return createHash('sha256').update(entries.sort().join('\n')).digest('hex').slice(0, 16);
}
