import { isUtf8 } from 'node:buffer';
import { lstatSync, readFileSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { errorCode } from '../../errors.ts';
import { realPath, shortPath } from '../../storage/paths.ts';
import { decode } from '../../text/encoding.ts';
import { listOf, oneLine } from '../../text/format.ts';
import { projectFiles } from '../files.ts';
import { pathsFor } from './globs.ts';

export interface Document {
  /** From the project's root. */
  path: string;
  /** Bytes lie outside the heap. Thousands of texts would keep the garbage collector busier than the search. */
  bytes: Buffer;
}

const MAX_FILE_BYTES = 1024 * 1024;
const MAX_TOTAL_BYTES = 64 * 1024 * 1024;

/** Never read, even where someone has forgotten to ignore them. */
const SECRETS = /(?:^|\/)(?:\.(?:env(?:rc)?|dev\.vars)(?:\.[^/]*)?|\.netrc|\.npmrc|[^/]+\.(?:env|pem|key))$/i;
const NOT_TEXT = /\.(?:png|jpe?g|gif|webp|avif|ico|svg|pdf|zip|gz|mp[34]|webm|mov|woff2?|ttf|docx?|xlsx?|pptx?)$/i;

const REMARKS = {
  outside: 'Skipped, as outside the project',
  unmatched: 'No file that git does not ignore is matched by',
  secret: 'Skipped, as a kind of file that holds secrets',
  link: 'Skipped, as a link that leads out of the project or to an ignored file',
  binary: 'Skipped, as not text',
  huge: 'Skipped, as over 1 MB',
  excess: 'Skipped, as beyond the limit of 64 MB in all',
  unreadable: 'Skipped, as not readable',
  garbled: 'Partly garbled, as neither UTF-8 nor UTF-16',
};
type Remark = (kind: keyof typeof REMARKS, subject: string) => undefined;

export const textOf = (bytes: Buffer): string => decode(bytes).replace(/\r\n?/g, '\n');

/** What keeps these bytes from being read as they were meant. Plain UTF-8 is not decoded to find out. */
function flawIn(bytes: Buffer): 'binary' | { garbledAt: number } | undefined {
  if (isUtf8(bytes) && !bytes.includes(0)) return undefined;
  const text = textOf(bytes);
  const sample = text.slice(0, 512);
  const odd = sample.match(/(?![\t\n\f])[\p{Cc}\p{Co}\p{Cs}]/gu) ?? [];
  if (odd.length > sample.length / 20 || text.includes('\0')) return 'binary';
  const stray = text.indexOf('\ufffd');
  return stray < 0 ? undefined : { garbledAt: text.slice(0, stray).split('\n').length };
}

/** The text files that these globs name, and what the user should hear of the others. */
export async function collectDocuments(
  given: string,
  globs: string[],
): Promise<{ documents: Document[]; problems: string[] }> {
  const folder = realPath(given);
  const remarks = new Map<string, string[]>();
  const remark: Remark = (kind, subject) => {
    if (!remarks.get(REMARKS[kind])?.push(subject)) remarks.set(REMARKS[kind], [subject]);
  };
  let everyFile: Set<string> | undefined;
  let total = 0;
  const realFolders = new Map<string, boolean>();

  async function read(path: string): Promise<Buffer | undefined> {
    if (NOT_TEXT.test(path)) return remark('binary', path);
    const file = join(folder, path);
    const parent = dirname(file);
    if (!realFolders.has(parent)) realFolders.set(parent, realPath(parent) === parent);
    const entry = lstatSync(file);
    const isLinked = entry.isSymbolicLink() || !realFolders.get(parent);
    const target = isLinked ? shortPath(folder, realPath(file)) : path;
    if (SECRETS.test(path) || SECRETS.test(target)) return remark('secret', path);
    if (isLinked) everyFile ??= new Set(await projectFiles(folder));
    if (isLinked && !everyFile?.has(target)) return remark('link', path);
    const stats = isLinked ? statSync(file) : entry;
    if (!stats.isFile()) return remark('binary', path);
    if (stats.size > MAX_FILE_BYTES) return remark('huge', path);
    total += stats.size;
    if (total > MAX_TOTAL_BYTES) return remark('excess', path);
    const bytes = readFileSync(file);
    const flaw = flawIn(bytes);
    if (flaw === 'binary') return remark('binary', path);
    if (flaw) remark('garbled', `${path}:${flaw.garbledAt}`);
    return bytes;
  }

  const documents: Document[] = [];
  for (const path of await pathsFor(folder, globs, remark)) {
    // Git still lists a file that has been deleted.
    const bytes = await read(path).catch((error) =>
      errorCode(error) === 'ENOENT' ? undefined : remark('unreadable', path),
    );
    if (bytes?.length) documents.push({ path, bytes });
  }
  const problems = [...remarks].map(([why, subjects]) => `documents: ${why}: ${listOf(subjects.map(oneLine), 5)}.`);
  return { documents, problems };
}
