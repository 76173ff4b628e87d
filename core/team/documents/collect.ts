import { readFileSync, realpathSync, statSync } from 'node:fs';
import { join, posix } from 'node:path';
import picomatch from 'picomatch';
import { errorCode } from '../../errors.ts';
import { realPath, shortPath } from '../../storage/paths.ts';
import { decode } from '../../text/encoding.ts';
import { listOf, oneLine } from '../../text/format.ts';
import { projectFiles } from '../files.ts';

export interface Document {
  /** From the project's root. */
  path: string;
  /** With plain line ends. */
  text: string;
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

function isBinary(text: string): boolean {
  const sample = text.slice(0, 512);
  const odd = sample.replace(/[\t\n\r\f -~\xa0-\ud7ff\uf900-\uffff]+/g, '').match(/[\p{Cc}\p{Co}\p{Cs}]/gu) ?? [];
  return odd.length > sample.length / 20 || text.includes('\0');
}

/** A folder stands for all that is in it. Brackets and parentheses may be part of a name. */
function matcherFor(glob: string): (path: string) => boolean {
  const matches = picomatch(glob === '.' ? '**' : [glob, `${glob}/**`]);
  const isFlat = glob.endsWith('*') && picomatch(glob);
  return (path) => path === glob || (isFlat || matches)(path);
}

async function pathsFor(folder: string, given: string[], remark: Remark): Promise<string[]> {
  const globs = given.flatMap((each) => {
    const glob = posix.normalize(each.trim().replace(/^!/, '').replaceAll('\\', '/')).replace(/(?<=.)\/$/, '');
    if (/^(?:\.\.(?:\/|$)|\/|~\/|[a-z]:)/i.test(glob) || !each.trim()) return remark('outside', `"${each}"`) ?? [];
    return { given: each, glob, excludes: each.trim().startsWith('!'), matches: matcherFor(glob) };
  });
  const wanted = globs.filter(({ excludes }) => !excludes);
  if (!wanted.length) return [];
  const tops = wanted.map(({ glob }) => picomatch.scan(glob).base.split('/')[0] ?? '');
  const files = (await projectFiles(folder, tops)).sort();
  for (const { given, matches } of wanted) if (!files.some(matches)) remark('unmatched', `"${given}"`);
  return files.filter((path) => globs.findLast(({ matches }) => matches(path))?.excludes === false);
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

  async function read(path: string): Promise<string | undefined> {
    if (NOT_TEXT.test(path)) return remark('binary', path);
    const file = realpathSync.native(join(folder, path));
    const target = file === join(folder, path) ? path : shortPath(folder, file);
    if (SECRETS.test(path) || SECRETS.test(target)) return remark('secret', path);
    if (target !== path) everyFile ??= new Set(await projectFiles(folder));
    if (target !== path && !everyFile?.has(target)) return remark('link', path);
    const stats = statSync(file);
    if (!stats.isFile()) return remark('binary', path);
    if (stats.size > MAX_FILE_BYTES) return remark('huge', path);
    total += stats.size;
    if (total > MAX_TOTAL_BYTES) return remark('excess', path);
    const text = decode(readFileSync(file)).replace(/\r\n?/g, '\n');
    if (isBinary(text)) return remark('binary', path);
    const stray = text.indexOf('\ufffd');
    if (stray >= 0) remark('garbled', `${path}:${text.slice(0, stray).split('\n').length}`);
    return text;
  }

  const documents: Document[] = [];
  for (const path of await pathsFor(folder, globs, remark)) {
    // Git still lists a file that has been deleted.
    const text = await read(path).catch((error) => (errorCode(error) === 'ENOENT' ? '' : remark('unreadable', path)));
    if (text) documents.push({ path, text });
  }
  const problems = [...remarks].map(([why, subjects]) => `documents: ${why}: ${listOf(subjects.map(oneLine), 5)}.`);
  return { documents, problems };
}
