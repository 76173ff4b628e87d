import {
  chmodSync,
  lstatSync,
  mkdirSync,
  readFileSync,
  readlinkSync,
  rmdirSync,
  rmSync,
  type Stats,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { slashed } from '../storage/paths.ts';
import { plumb, withIndex, zeroEnded } from './plumbing.ts';
import { type Entry, readBlob } from './trees.ts';

type Content = { link: string } | { bytes: Buffer; mode: number } | undefined;

export function lstatOf(path: string): Stats | undefined {
  try {
    return lstatSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

function contentOf(file: string): Content {
  const stats = lstatOf(file);
  if (stats?.isSymbolicLink()) return { link: readlinkSync(file) };
  return stats?.isFile() ? { bytes: readFileSync(file), mode: stats.mode & 0o777 } : undefined;
}

function removeEmptyFolders(folder: string, top: string): void {
  try {
    for (let each = folder; each !== top; each = dirname(each)) rmdirSync(each);
  } catch {
    // It holds something else.
  }
}

function put(top: string, path: string, content: Content): void {
  const file = join(top, path);
  const stats = lstatOf(file);
  if (stats && (content || !stats.isDirectory())) rmSync(file, { recursive: true });
  if (content) mkdirSync(dirname(file), { recursive: true });
  if (!content) removeEmptyFolders(dirname(file), top);
  else if ('link' in content) symlinkSync(content.link, file);
  else {
    writeFileSync(file, content.bytes, { mode: content.mode });
    chmodSync(file, content.mode);
  }
}

/** Git records neither who may read a file nor, where it converts them, its line endings. Both stay as they were. */
function inStyleOf(old: Content, fresh: Content, blob: Buffer): Content {
  if (!old || !fresh || 'link' in old || 'link' in fresh) return fresh;
  const mode = (old.mode & 0o666) | (fresh.mode & 0o100 ? old.mode & 0o111 || (old.mode & 0o444) >> 2 : 0);
  const gainedReturns = fresh.bytes.toString('latin1').replaceAll('\r\n', '\n') === blob.toString('latin1');
  return { mode, bytes: gainedReturns && !old.bytes.includes('\r\n') ? blob : fresh.bytes };
}

/** Gives these paths of the working tree what `tree` has for them: all of them, or on any error none. */
export function writeOut(folder: string, tree: string, edits: Map<string, Entry | undefined>): Promise<void> {
  return withIndex(folder, async (own, temporary) => {
    const staged = join(temporary, 'files');
    const written = [...edits].flatMap(([path, entry]) => (entry ? { path, id: entry.id } : []));
    const input = zeroEnded(written.map(({ path }) => path));
    await plumb(own, 'read-tree', tree);
    await plumb({ ...own, input }, 'checkout-index', `--prefix=${slashed(staged)}/`, '-z', '--stdin');
    // Removals come first, as a file may take the place of a folder.
    const steps = new Map<string, Content>([...edits].flatMap(([path, entry]) => (entry ? [] : [[path, undefined]])));
    for (const { path, id } of written)
      steps.set(
        path,
        inStyleOf(contentOf(join(folder, path)), contentOf(join(staged, path)), await readBlob(folder, id)),
      );
    const done: [string, Content][] = [];
    try {
      for (const [path, content] of steps) {
        done.unshift([path, contentOf(join(folder, path))]);
        put(folder, path, content);
      }
    } catch (error) {
      for (const [path, content] of done) {
        try {
          put(folder, path, content);
        } catch {
          // What could not be written was not changed either.
        }
      }
      throw error;
    }
  });
}
