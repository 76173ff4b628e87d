import { plumb, plumbLine, plumbList, withIndex, zeroEnded } from './plumbing.ts';

export interface Entry {
  mode: string;
  id: string;
}

export const MODES = { file: '100644', program: '100755', link: '120000', submodule: '160000' };

export const isPlainFile = (entry?: Entry): entry is Entry => entry?.mode.startsWith('100') === true;

/** Every file in a tree, by its path. */
export async function entriesOf(cwd: string, tree: string): Promise<Map<string, Entry>> {
  const entries = new Map<string, Entry>();
  for (const row of await plumbList({ cwd }, 'ls-tree', '-r', '-z', '--full-tree', tree)) {
    const tab = row.indexOf('\t');
    entries.set(row.slice(tab + 1), { mode: row.slice(0, 6), id: row.slice(row.indexOf(' ', 7) + 1, tab) });
  }
  return entries;
}

export const readBlob = (cwd: string, id: string): Promise<Buffer> => plumb({ cwd }, 'cat-file', 'blob', id);

/** The content of each blob, by its id. */
export async function readBlobs(cwd: string, ids: string[]): Promise<Map<string, Buffer>> {
  const blobs = new Map<string, Buffer>();
  if (!ids.length) return blobs;
  const output = await plumb({ cwd, input: ids.map((id) => `${id}\n`).join('') }, 'cat-file', '--batch');
  for (let at = 0; at < output.length; ) {
    const end = output.indexOf('\n', at);
    const [id = '', , size] = output.toString('latin1', at, end).split(' ');
    at = end + 1;
    if (size === undefined) continue;
    blobs.set(id, output.subarray(at, at + Number(size)));
    at += Number(size) + 1;
  }
  return blobs;
}

export const writeBlob = (cwd: string, input: string | Buffer): Promise<string> =>
  plumbLine({ cwd, input }, 'hash-object', '-w', '--no-filters', '--stdin');

/** A row for `update-index --index-info` that removes a path. `anyId` only tells how long an id is here. */
export const removal = (path: string, anyId: string): string => `0 ${'0'.repeat(anyId.length)}\t${path}`;

/** `base` with these entries set, or removed where they are undefined. */
export async function withEntries(cwd: string, base: string, edits: Map<string, Entry | undefined>): Promise<string> {
  if (!edits.size) return base;
  const removals = [...edits].flatMap(([path, entry]) => (entry ? [] : removal(path, base)));
  const additions = [...edits].flatMap(([path, entry]) => (entry ? `${entry.mode} ${entry.id}\t${path}` : []));
  return withIndex(cwd, async (own) => {
    await plumb(own, 'read-tree', base);
    await plumb({ ...own, input: zeroEnded([...removals, ...additions]) }, 'update-index', '-z', '--index-info');
    return plumbLine(own, 'write-tree', '--missing-ok');
  });
}
