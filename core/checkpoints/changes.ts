import { plumb, plumbList } from './plumbing.ts';
import { type Entry, withEntries } from './trees.ts';

export interface Change {
  path: string;
  status: 'added' | 'changed' | 'deleted';
}

export interface Difference {
  path: string;
  from?: Entry;
  to?: Entry;
}

/** Keeps a command line well under every system's limit. */
const PATHS_PER_CALL = 100;
const PLAIN = ['-r', '--no-renames', '--no-ext-diff', '--no-textconv', '--no-color', '--ignore-submodules=none'];

/** The paths at which two trees differ, with what each has there. */
export async function differences(cwd: string, from: string, to: string): Promise<Difference[]> {
  const fields = await plumbList({ cwd }, 'diff-tree', ...PLAIN, '-z', '--raw', '--no-abbrev', from, to);
  const entry = (mode = '', id = '') => (Number(mode) ? { mode, id } : undefined);
  return fields.flatMap((field, at) => {
    if (at % 2) return [];
    const [fromMode, toMode, fromId, toId] = field.slice(1).split(' ');
    return { path: fields[at + 1] ?? '', from: entry(fromMode, fromId), to: entry(toMode, toId) };
  });
}

export const changesBetween = async (folder: string, from: string, to: string): Promise<Change[]> =>
  (await differences(folder, from, to)).map((each) => ({
    path: each.path,
    status: !each.from ? 'added' : each.to ? 'changed' : 'deleted',
  }));

/** The paths that were added, say. None where git has lost a tree. */
export async function pathsThatWere(
  wanted: Change['status'],
  folder: string,
  from: string,
  to: string,
): Promise<string[]> {
  const changes = await changesBetween(folder, from, to).catch(() => []);
  return changes.flatMap(({ path, status }) => (status === wanted ? path : []));
}

/** A unified diff, of all files or of these alone. */
export async function diffBetween(cwd: string, from: string, to: string, paths?: string[]): Promise<string> {
  const diff = ['--literal-pathspecs', '-c', 'diff.suppressBlankEmpty=false', 'diff-tree', ...PLAIN, '-p', from, to];
  if (!paths) return (await plumb({ cwd }, ...diff)).toString();
  let text = '';
  for (let at = 0; at < paths.length; at += PATHS_PER_CALL)
    text += await plumb({ cwd }, ...diff, '--', ...paths.slice(at, at + PATHS_PER_CALL));
  return text;
}

/** `base`, with those paths as they are, or are not, in `source`. */
export async function withFilesFrom(folder: string, base: string, source: string, paths: string[]): Promise<string> {
  const wanted = new Set(paths);
  const taken = (await differences(folder, base, source)).filter(({ path }) => wanted.has(path));
  return withEntries(folder, base, new Map(taken.map(({ path, to }) => [path, to])));
}
