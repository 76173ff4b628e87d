import { readdirSync, writeFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { Refusal } from '../errors.ts';
import { type Difference, differences } from './changes.ts';
import { saveTree } from './keep.ts';
import { plumb, withIndex } from './plumbing.ts';
import { snapshot } from './snapshot.ts';
import { type Entry, entriesOf, isPlainFile, MODES, readBlob, withEntries, writeBlob } from './trees.ts';
import { isIgnoreFile } from './uncovered.ts';
import { lstatOf, writeOut } from './write-out.ts';

type Edits = Map<string, Entry | undefined>;

const same = (a?: Entry, b?: Entry) => a?.id === b?.id && a?.mode === b?.mode;

function mergeLines(folder: string, ids: string[]): Promise<string | undefined> {
  return withIndex(folder, async (own, temporary) => {
    for (const id of ids) writeFileSync(join(temporary, id), await readBlob(folder, id));
    const merged = await plumb(own, 'merge-file', '-p', ...ids.map((id) => join(temporary, id))).catch(() => undefined);
    return merged && writeBlob(folder, merged);
  });
}

/** What a path should hold once the difference is undone, given what it holds now. */
async function undone(folder: string, { from, to }: Difference, now?: Entry): Promise<Entry | undefined | 'conflict'> {
  if (same(now, from)) return now;
  if ([from, to].some((entry) => entry?.mode === MODES.submodule)) return 'conflict';
  if (same(now, to)) return from;
  if (!isPlainFile(from) || !isPlainFile(to) || !isPlainFile(now)) return 'conflict';
  const mode = now.mode === to.mode ? from.mode : now.mode;
  if (from.id === to.id || from.id === now.id) return { mode, id: now.id };
  const id = now.id === to.id ? from.id : await mergeLines(folder, [now.id, to.id, from.id]);
  return id ? { mode, id } : 'conflict';
}

/** `tree` with the change to these paths undone, and every other edit kept. Nothing on a conflict. */
export async function withoutChange(
  folder: string,
  tree: string,
  { before, after }: { before: string; after: string },
  paths: string[],
): Promise<string | undefined> {
  const current = await entriesOf(folder, tree);
  const edits: Edits = new Map();
  for (const difference of (await differences(folder, before, after)).filter(({ path }) => paths.includes(path))) {
    const wanted = await undone(folder, difference, current.get(difference.path));
    if (wanted === 'conflict') return undefined;
    edits.set(difference.path, wanted);
  }
  return withEntries(folder, tree, edits);
}

/** Whether a write to `path` would destroy something that the edits do not remove, such as an ignored file. */
function isInTheWay(folder: string, path: string, current: Map<string, Entry>, edits: Edits): boolean {
  const goes = (each: string) => edits.has(each) && !edits.get(each);
  const holdsMore = (each: string): boolean =>
    lstatOf(join(folder, each))?.isDirectory()
      ? readdirSync(join(folder, each)).some((name) => holdsMore(`${each}/${name}`))
      : !goes(each);
  for (let parent = posix.dirname(path); parent !== '.'; parent = posix.dirname(parent))
    if (lstatOf(join(folder, parent))?.isDirectory() === false) return !goes(parent);
  return !current.has(path) && lstatOf(join(folder, path)) !== undefined && holdsMore(path);
}

/** Undoes a change in the working tree and keeps every other edit. On a conflict it changes nothing. */
export async function takeBack(
  folder: string,
  { before, after }: { before: string; after: string },
  label: string,
): Promise<{ conflicts: string[] } | { files: string[]; savedAs: string }> {
  const tree = await snapshot(folder);
  if (!tree) throw new Refusal(`${folder} is not a git checkout, so nothing can be taken back there.`);
  const current = await entriesOf(folder, tree);
  const edits: Edits = new Map();
  const conflicts: string[] = [];
  const all = await differences(folder, before, after);
  const changesIgnores = all.some(({ path }) => isIgnoreFile(path));
  for (const difference of all) {
    const now = current.get(difference.path);
    // The change only had git ignore it, and it is still there.
    if (changesIgnores && !difference.to && !now && lstatOf(join(folder, difference.path))?.isFile()) continue;
    const wanted = await undone(folder, difference, now);
    if (wanted === 'conflict') conflicts.push(difference.path);
    else if (!same(wanted, now)) edits.set(difference.path, wanted);
  }
  for (const [path, entry] of edits) if (entry && isInTheWay(folder, path, current, edits)) conflicts.push(path);
  if (conflicts.length) return { conflicts: conflicts.sort() };
  const savedAs = await saveTree(folder, tree, label);
  await writeOut(folder, await withEntries(folder, tree, edits), edits);
  return { files: [...edits.keys()], savedAs };
}
