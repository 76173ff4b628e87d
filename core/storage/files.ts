import {
  chmodSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  type Stats,
  statSync,
  writeFile,
} from 'node:fs';
import { dirname } from 'node:path';
import { promisify } from 'node:util';
import { errorCode } from '../errors.ts';
import { decode } from '../text/encoding.ts';
import { realPath } from './paths.ts';

function unlessMissing<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (['ENOENT', 'ENOTDIR', 'ENAMETOOLONG'].includes(errorCode(error) ?? '')) return undefined;
    throw error;
  }
}

export const statOf = (path: string): Stats | undefined =>
  unlessMissing(() => statSync(path, { throwIfNoEntry: false }));

export const listFolder = (folder: string): string[] =>
  statOf(folder)?.isDirectory() ? readdirSync(folder).sort() : [];

export const readBytes = (file: string): Buffer | undefined =>
  statOf(file)?.isFile() ? unlessMissing(() => readFileSync(file)) : undefined;

export function readText(file: string): string | undefined {
  const bytes = readBytes(file);
  return bytes && decode(bytes);
}

/** Skips `parse` while a file's bytes stay the same. Callers share the result, and must not change it. */
export function parseOnce<T>(parse: (bytes: Buffer) => T): (file: string, bytes: Buffer) => T {
  const recent = new Map<string, { bytes: Buffer; value: T }>();
  return (file, bytes) => {
    const known = recent.get(file);
    if (known?.bytes.equals(bytes)) return known.value;
    if (recent.size >= 16) recent.clear();
    const value = parse(bytes);
    recent.set(file, { bytes, value });
    return value;
  };
}

/** Windows refuses to rename over a file while another process, such as a reader or a virus scanner, has it open. */
async function renameOver(from: string, to: string): Promise<void> {
  for (let waitMs = 10; ; waitMs *= 2) {
    try {
      return renameSync(from, to);
    } catch (error) {
      const isBusy = process.platform === 'win32' && ['EPERM', 'EBUSY', 'EACCES'].includes(errorCode(error) ?? '');
      if (!isBusy || waitMs > 2000) throw error;
      await new Promise((resume) => setTimeout(resume, waitMs));
    }
  }
}

let writes = 0;

/**
 * Readers see the old content or the new, never a part. Links are followed and the file's mode is kept.
 * Not write-file-atomic: on a nearly full disk it takes a short write for success, and puts the stump in place.
 */
export async function writeAtomic(file: string, content: string | Buffer): Promise<void> {
  const target = realPath(file);
  const temporary = `${target}.${process.pid}-${writes++}.tmp`;
  const mode = statOf(target)?.mode;
  mkdirSync(dirname(target), { recursive: true });
  try {
    await promisify(writeFile)(temporary, content, { mode, flush: true });
    if (mode !== undefined) chmodSync(temporary, mode);
    await renameOver(temporary, target);
  } catch (error) {
    rmSync(temporary, { force: true });
    throw error;
  }
}
