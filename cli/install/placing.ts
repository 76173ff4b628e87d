import { existsSync, lstatSync, mkdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import glob from 'fast-glob';
import { Refusal } from '../../core/errors.ts';
import { statOf } from '../../core/storage/files.ts';
import { removeIfEmpty } from '../../core/storage/folders.ts';
import { isCheckout } from '../../core/storage/paths.ts';
import { type Files, versionIn, writeFiles } from './copy.ts';
import { CODE, PART } from './entries.ts';

/** Putting a copy in place, and taking it away. */

const filesIn = (folder: string) => glob.sync('**', { dot: true, cwd: folder });

export function hasFiles(folder: string, files: Files): boolean {
  const present = filesIn(folder);
  return (
    present.length === files.size && present.every((name) => files.get(name)?.equals(readFileSync(join(folder, name))))
  );
}

/** The installer replaces and removes only what it could have put there. */
export function isOurs(folder: string): boolean {
  const stats = lstatSync(folder, { throwIfNoEntry: false });
  if (!stats) return true;
  const looksOurs =
    versionIn(folder) !== undefined || existsSync(join(folder, 'dist', 'hooks')) || !filesIn(folder).length;
  return looksOurs && !stats.isSymbolicLink() && !isCheckout(folder);
}

export function requireOurs(folder: string): void {
  if (isOurs(folder)) return;
  throw new Refusal(`${folder} was not made by this installer, and was left as it is. Move it away first.`);
}

/** Outside `skills/`, where Claude Code would load it as another copy. */
const stagingFor = (folder: string) => join(folder, '..', '..', '.oh-my-claude.next');

/** Clears what an interrupted run left. */
export const clearStaging = (folder: string): void => rmSync(stagingFor(folder), { recursive: true, force: true });

/** What others refer to goes in first, and the manifest with its version last. */
const TURNS = [`${CODE}/${PART}`, `${CODE}/`, 'dist/', '', '.claude-plugin/'];
const turnOf = (name: string) => TURNS.indexOf(TURNS.find((start) => start && name.startsWith(start)) ?? '');

/** The new files are written aside and then moved in one by one, so the copy works at every moment. */
export function replaceCopy(folder: string, files: Files): void {
  const staging = stagingFor(folder);
  const moveIn = (name: string) => {
    // An entry that changes between a file and a folder cannot simply be moved over.
    const moved = statOf(join(folder, dirname(name)))?.isFile() ? dirname(name) : name;
    const target = join(folder, moved);
    if (moved !== name || statOf(target)?.isDirectory()) rmSync(target, { recursive: true });
    mkdirSync(dirname(target), { recursive: true });
    renameSync(join(staging, moved), target);
  };
  try {
    writeFiles(staging, files);
    const names = existsSync(folder) ? [...files.keys()].sort((a, b) => turnOf(a) - turnOf(b)) : ['.'];
    names.forEach(moveIn);
    for (const name of filesIn(folder).filter((each) => !files.has(each))) {
      rmSync(join(folder, name));
      removeIfEmpty(join(folder, dirname(name)));
    }
  } finally {
    clearStaging(folder);
  }
}

export function removeCopy(folder: string): void {
  renameSync(folder, stagingFor(folder));
  clearStaging(folder);
}
