import { cp, mkdir, rename } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { listFolder } from '../storage/files.ts';
import { isCheckout } from '../storage/paths.ts';
import { gitList } from '../system/git.ts';
import { ignoredIn } from './local-files.ts';
import type { Worktree } from './records.ts';
import { submodulesOf } from './submodules.ts';

const BUILT_FILE = /(?:^|\/)(?:node_modules|\.DS_Store)$|\.(?:log|pyc|tsbuildinfo)$/;
const BUILT_FOLDER =
  /(?<=^|\/)(?:node_modules|dist|build|out|target|coverage|vendor|__pycache__|\.?venv|\.(?:next|nuxt|turbo|cache|gradle|yarn|svelte-kit|\w+_cache))\//g;

const holdsRepository = (folder: string) => ['', ...listFolder(folder)].some((name) => isCheckout(join(folder, name)));

/** The ignored files that no install or build would bring back. */
async function preciousIn(checkout: string): Promise<string[]> {
  const tracked = (await gitList(checkout, 'ls-files', '-z')).filter(
    (file) => !/\/\.(?:git)?(?:keep|ignore)$/.test(file),
  );
  const foldersIn = (path: string) =>
    [...path.matchAll(BUILT_FOLDER)].map(({ index, 0: name }) => path.slice(0, index + name.length));
  // A `build/` with tracked files in it is source, whatever its name.
  const sources = new Set(tracked.flatMap(foldersIn));
  const isBuilt = (entry: string) => BUILT_FILE.test(entry) || foldersIn(entry).some((each) => !sources.has(each));
  return (await ignoredIn(checkout)).filter(
    (entry) => !isBuilt(entry) || (!entry.includes('node_modules') && holdsRepository(join(checkout, entry))),
  );
}

/** Moves what is worth keeping though it is not work, such as a local database or a lock file, and lists it. */
export async function keepLeftovers(
  { path, copied }: Worktree,
  byProducts: string[],
  folder: string,
): Promise<string[]> {
  const found = [byProducts];
  for (const prefix of ['', ...(await submodulesOf(path)).map((each) => `${each}/`)])
    found.push((await preciousIn(join(path, prefix))).map((entry) => prefix + entry));
  const kept = found.flat().filter((entry) => !copied.includes(entry));
  for (const entry of kept) {
    const [from, to] = [join(path, entry), join(folder, entry)];
    await mkdir(dirname(to), { recursive: true });
    await rename(from, to).catch(() => cp(from, to, { recursive: true, verbatimSymlinks: true }));
  }
  return kept;
}
