import { existsSync } from 'node:fs';
import { copyFile, lstat, mkdir, rm, symlink, utimes, writeFile } from 'node:fs/promises';
import { basename, dirname, join, relative, resolve } from 'node:path';
import glob from 'fast-glob';
import { isRecord, parseJson } from '../storage/document.ts';
import { readText, statOf } from '../storage/files.ts';
import { withLock } from '../storage/lock.ts';
import { isInside, realPath } from '../storage/paths.ts';
import { userPath } from '../storage/places.ts';
import { digest } from '../text/format.ts';
import { type Comparison, compare, type Edit, obstacleIn, type Problem } from './problems.ts';

/**
 * A copy of a checkout's sources in the user's cache, for compilers that read only from disk. It holds still while
 * workers edit, the old text can be put back in it, and build output lands there and not in the project.
 */
export interface Mirror {
  /** Holds the copy, and any caches. */
  home: string;
  /** The files that were copied, relative to the checkout. */
  files: string[];
  /** The copy's path for a real one. */
  of(path: string): string;
}

const SKIPPED = ['node_modules', '.git', '.sisyphus', '.omo', '.claude', '.venv', '.yarn', '.cache', '.turbo'].map(
  (name) => `**/${name}`,
);
const MAX_BYTES = 16 * 1024 * 1024;

/** A link where the system has them. On Windows a folder gets a junction, and a file a copy. */
export async function link(target: string, path: string): Promise<void> {
  await mkdir(dirname(path), { recursive: true });
  await rm(path, { recursive: true, force: true });
  await (process.platform === 'win32' && statOf(target)?.isFile()
    ? copyFile(target, path)
    : symlink(target, path, 'junction'));
}

/** A link that stays within the checkout leads to the copy, and any other to the real thing. */
export function linkTargetIn(mirror: Mirror, top: string, path: string): string {
  const target = realPath(path);
  return isInside(top, target) && !relative(top, target).includes('node_modules') ? mirror.of(target) : target;
}

async function refresh(mirror: Mirror, edit: Edit): Promise<void> {
  const record = join(mirror.home, 'stamps.json');
  const stored = parseJson(readText(record) ?? '');
  const known = new Map(Object.entries(isRecord(stored) ? stored : {}));
  if (!known.size) await rm(mirror.of(edit.top), { recursive: true, force: true });
  await rm(record, { force: true });
  const stamps: Record<string, string> = {};
  const copy = async (file: string) => {
    const [from, to] = [join(edit.top, file), mirror.of(join(edit.top, file))];
    const stats = await lstat(from).catch(() => undefined);
    if (!stats || stats.size > MAX_BYTES) return;
    // The edited file is about to be written over, so it is never up to date.
    stamps[file] = from === edit.file ? `edited ${Date.now()}` : `${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}`;
    if (known.get(file) === stamps[file]) return;
    if (stats.isSymbolicLink()) return link(linkTargetIn(mirror, edit.top, from), to);
    await mkdir(dirname(to), { recursive: true });
    await rm(to, { recursive: true, force: true });
    await copyFile(from, to);
    await utimes(to, new Date(), new Date());
  };
  const present = new Set(mirror.files);
  for (const file of known.keys()) if (!present.has(file)) await rm(mirror.of(join(edit.top, file)), { force: true });
  for (let at = 0; at < mirror.files.length; at += 64) await Promise.all(mirror.files.slice(at, at + 64).map(copy));
  await writeFile(record, JSON.stringify(stamps));
}

/** `choose` picks the files to copy. `check` runs the compiler, and may name files by their path in the copy. */
export function compareInMirror(
  edit: Edit,
  kind: string,
  choose: (files: string[]) => string[],
  check: (mirror: Mirror) => Promise<Problem[]>,
): Promise<Comparison> {
  const home = join(realPath(userPath('cache')), `mirror-${kind}-${digest(edit.top)}`);
  const tree = join(home, 'tree');
  const job = async () => {
    const ignore = [
      ...SKIPPED,
      ...(existsSync(join(edit.top, 'Cargo.toml')) ? ['target'] : []),
      '**/target/{debug,release}',
    ];
    const entries = await glob('**', {
      cwd: edit.top,
      dot: true,
      objectMode: true,
      onlyFiles: false,
      followSymbolicLinks: false,
      suppressErrors: true,
      ignore,
    });
    const links = entries.filter(({ dirent }) => dirent.isSymbolicLink()).map(({ path }) => path);
    const files = [...choose(entries.filter(({ dirent }) => dirent.isFile()).map(({ path }) => path)), ...links];
    const mirror: Mirror = { home, files, of: (path) => join(tree, relative(edit.top, path)) };
    await mkdir(home, { recursive: true });
    await refresh(mirror, edit);
    const edited = mirror.of(edit.file);
    await mkdir(dirname(edited), { recursive: true });
    const rethrowTimeout = (error: unknown) => (Date.now() < edit.deadline ? [] : Promise.reject(error));
    const comparison = await compare(edit, async (text) => {
      await (text === undefined ? rm(edited, { force: true }) : writeFile(edited, text));
      // Without a new file, its package may not load at all. It then has no errors to compare with.
      const problems = await (text === undefined ? check(mirror).catch(rethrowTimeout) : check(mirror));
      return problems.map((problem) => ({
        ...problem,
        file: isInside(tree, problem.file) ? resolve(edit.top, relative(tree, problem.file)) : problem.file,
        message: problem.message.replaceAll(tree, edit.top),
      }));
    });
    return { ...comparison, gap: obstacleIn(edit, comparison) };
  };
  return withLock(home, job, Math.max(0, edit.deadline - Date.now()));
}

/** Chooses every file that stands under a folder with this manifest, and those that match `also`. */
export const underManifests = (manifest: string, also: RegExp) => (files: string[]) => {
  const folders = files.filter((file) => basename(file) === manifest).map((file) => file.slice(0, -manifest.length));
  return files.filter((file) => also.test(file) || folders.some((folder) => file.startsWith(folder)));
};
