import {
  chmodSync,
  constants,
  copyFileSync,
  type Dirent,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { errorCode } from '../../errors.ts';
import { removeAll } from '../copies.ts';
import type { Extra, Extras } from './extras.ts';
import type { Repointer } from './repoint.ts';

const MAX_TEXT_BYTES = 4_000_000;

/** Every folder above these paths. */
export function foldersOf(paths: Iterable<string>): Set<string> {
  const folders = new Set<string>();
  for (const path of paths) {
    for (let end = path.lastIndexOf('/'); end > 0; end = path.lastIndexOf('/', end - 1)) {
      if (folders.has(path.slice(0, end))) break;
      folders.add(path.slice(0, end));
    }
  }
  return folders;
}

/** Points the paths in a text file at the copy. Whatever its encoding, its other bytes stay as they are. */
export function repointFile(file: string, repoint: Repointer): void {
  const stats = lstatSync(file);
  const bytes = stats.isFile() && stats.size <= MAX_TEXT_BYTES ? readFileSync(file) : undefined;
  if (!bytes || bytes.includes(0) || !repoint.spellings.some((each) => bytes.includes(each))) return;
  const encoding = Buffer.from(bytes.toString()).equals(bytes) ? 'utf8' : 'latin1';
  chmodSync(file, stats.mode | 0o200);
  writeFileSync(file, repoint.text(bytes.toString(encoding)), encoding);
}

function isIntact(file: string, found: Dirent, extra: Extra): boolean {
  if (extra.kind === 'link') return found.isSymbolicLink() && readlinkSync(file) === extra.to;
  if (extra.kind !== 'file' || !found.isFile()) return false;
  const { size, mtimeMs, mode } = lstatSync(file);
  return size === extra.stats.size && mode === extra.stats.mode && Math.abs(mtimeMs - extra.stats.mtimeMs) < 1;
}

function place(file: string, extra: Extra, repoint: Repointer): void {
  mkdirSync(extra.kind === 'folder' ? file : dirname(file), { recursive: true });
  if (extra.kind === 'link') symlinkSync(extra.to, file, 'junction');
  if (extra.kind !== 'file') return;
  try {
    copyFileSync(extra.from, file, constants.COPYFILE_FICLONE);
  } catch (error) {
    // It has gone since it was listed, or is not ours to read.
    if (/^E(?:NOENT|ACCES)$/.test(errorCode(error) ?? '')) return;
    throw error;
  }
  repointFile(file, repoint);
  utimesSync(file, extra.stats.mtimeMs / 1000, extra.stats.mtimeMs / 1000);
}

/** Leaves in `top` exactly the paths in `kept`, which are not looked at, and the extras, each as good as new. */
export async function sweep(top: string, kept: Set<string>, all: Extras, repoint: Repointer): Promise<void> {
  const keptFolders = foldersOf(kept);
  const isFree = (path: string, { kind }: Extra) =>
    ![path, ...foldersOf([path])].some((each) => kept.has(each)) && (kind === 'folder' || !keptFolders.has(path));
  const missing = new Map([...all].filter(([path, extra]) => isFree(path, extra)));
  const extraFolders = foldersOf(missing.keys());
  const queue = [''];
  for (const prefix of queue) {
    for (const found of readdirSync(join(top, prefix), { withFileTypes: true })) {
      const path = prefix + found.name;
      if (kept.has(path)) continue;
      const extra = missing.get(path);
      const isFolder = keptFolders.has(path) || extraFolders.has(path) || extra?.kind === 'folder';
      if (isFolder && found.isDirectory()) queue.push(`${path}/`);
      else if (extra && isIntact(join(top, path), found, extra)) missing.delete(path);
      else await removeAll(join(top, path));
    }
  }
  for (const [path, extra] of missing) place(join(top, path), extra, repoint);
}
