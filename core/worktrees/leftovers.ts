import { existsSync } from 'node:fs';
import { cp, mkdir, rename } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { listFolder } from '../storage/files.ts';
import { isCheckout } from '../storage/paths.ts';
import { gitList } from '../system/git.ts';
import { unique } from '../text/format.ts';
import type { Holdings } from './holdings.ts';
import { ignoredIn } from './local-files.ts';
import type { Worktree } from './records.ts';
import { submodulesOf } from './submodules.ts';

const BUILT_FILE = /(?:^|\/)(?:node_modules|\.DS_Store)$|\.(?:log|pyc|tsbuildinfo)$/;
const TOOLS_FOLDER =
  /(?<=^|\/)(?:node_modules|__pycache__|\.(?:venv|next|nuxt|turbo|cache|gradle|yarn|svelte-kit|\w+_cache))\//g;
/** People give these names to their own folders too. */
const OUTPUT_FOLDER = /(?<=^|\/)(?:dist|build|out|target|coverage|vendor|venv)\//g;
const MANIFEST =
  /^(?:(?:package|deno|composer)\.json|(?:Cargo|pyproject)\.toml|setup\.py|go\.mod|Gemfile|pom\.xml|build\.gradle(?:\.kts)?|CMakeLists\.txt)$/;

const holdsRepository = (folder: string) => ['', ...listFolder(folder)].some((name) => isCheckout(join(folder, name)));

const foldersIn = (path: string, names: RegExp) =>
  [...path.matchAll(names)].map(({ index, 0: name }) => path.slice(0, index + name.length));

/** The ignored files, by whether an install or a build would bring them back. */
async function sortIgnored(checkout: string): Promise<{ built: string[]; precious: string[] }> {
  const tracked = (await gitList(checkout, 'ls-files', '-z')).filter(
    (file) => !/\/\.(?:git)?(?:keep|ignore)$/.test(file),
  );
  // A `build/` with tracked files in it is source, whatever its name.
  const sources = new Set(
    tracked.flatMap((file) => [TOOLS_FOLDER, OUTPUT_FOLDER].flatMap((names) => foldersIn(file, names))),
  );
  const packages = new Set(['.', ...tracked.filter((file) => MANIFEST.test(basename(file))).map(dirname)]);
  const builtFolders = (entry: string) => [
    ...foldersIn(entry, TOOLS_FOLDER),
    ...foldersIn(entry, OUTPUT_FOLDER).filter((folder) => packages.has(dirname(folder))),
  ];
  const isBuilt = (entry: string) =>
    (BUILT_FILE.test(entry) || builtFolders(entry).some((folder) => !sources.has(folder))) &&
    (entry.includes('node_modules') || !holdsRepository(join(checkout, entry)));
  const ignored = await ignoredIn(checkout);
  return { built: ignored.filter(isBuilt), precious: ignored.filter((entry) => !isBuilt(entry)) };
}

export interface Leftovers {
  kept: string[];
  /** What goes with the worktree, the likeliest to be missed first. */
  dropped: string[];
}

/** Moves what is worth keeping though it is not work, such as a local database or a lock file. */
export async function keepLeftovers(
  { path, source, copied }: Worktree,
  { byProducts, localFiles }: Holdings,
  folder: string,
): Promise<Leftovers> {
  const [found, dropped] = [[byProducts], [] as string[][]];
  for (const prefix of ['', ...(await submodulesOf(path)).map((each) => `${each}/`)]) {
    const { built, precious } = await sortIgnored(join(path, prefix));
    found.push(precious.map((entry) => prefix + entry));
    dropped.push(built.map((entry) => prefix + entry));
  }
  // A changed copy has been rescued by now. One whose original is gone may be the last there is.
  const isSpare = (entry: string) =>
    copied.includes(entry) && (localFiles.includes(entry) || existsSync(join(source, entry)));
  const kept = found.flat().filter((entry) => !isSpare(entry));
  for (const entry of kept) {
    const [from, to] = [join(path, entry), join(folder, entry)];
    await mkdir(dirname(to), { recursive: true });
    await rename(from, to).catch(() => cp(from, to, { recursive: true, verbatimSymlinks: true }));
  }
  const outputs = dropped.flat().filter((entry) => foldersIn(entry, OUTPUT_FOLDER).length);
  return { kept, dropped: unique([...outputs, ...dropped.flat()]) };
}
