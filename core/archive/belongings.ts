import { readdirSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { namedFile, type Project, statePath } from '../project.ts';
import { runDocument } from '../runs/record.ts';
import { readBytes, statOf } from '../storage/files.ts';
import { removeIfEmpty } from '../storage/folders.ts';
import { ancestors, isInside, realPath } from '../storage/paths.ts';
import { type Entry, PLAN, RUN } from './entries.ts';

/**
 * A move in either direction first copies everything, and then deletes only what has an exact copy.
 * So whenever it is killed, one side is whole, and the same command finishes it.
 */

export type Side = 'live' | 'archived';

/** A file's two places. */
export type Belonging = Record<Side, string>;

function filesUnder(folder: string, inner = ''): string[] {
  if (!statOf(folder)?.isDirectory()) return [];
  return readdirSync(join(folder, inner), { withFileTypes: true }).flatMap((each) => {
    const name = join(inner, each.name);
    return each.isDirectory() ? filesUnder(folder, name) : each.isFile() && !name.endsWith('.tmp') ? [name] : [];
  });
}

/** The files of a plan that one side has, the plan itself first. */
export function belongingsOf(project: Project, { name, from, folder }: Entry, side: Side): Belonging[] {
  const opencode = join(project.root, '.omo');
  // oh-my-opencode's notepads stay with its own plan of that name.
  const hasTwin = side === 'live' && from !== '.omo' && statOf(join(opencode, 'plans', `${name}.md`));
  const notepads = [
    { live: statePath(project, 'notepads', name), archived: join(folder, 'notepads') },
    ...(hasTwin ? [] : [{ live: join(opencode, 'notepads', name), archived: join(folder, 'omo-notepads') }]),
    // A link to a folder elsewhere is not the plan's to empty or to fill.
  ].filter(({ live }) => isInside(realPath(dirname(dirname(live))), realPath(live)));
  return [
    { live: namedFile(project, join(project.root, from, 'plans'), name, 'plan'), archived: join(folder, PLAN) },
    { live: runDocument(project, name).file, archived: join(folder, RUN) },
    ...notepads.flatMap((pair) =>
      filesUnder(pair[side]).map((file) => ({ live: join(pair.live, file), archived: join(pair.archived, file) })),
    ),
  ].filter((each) => statOf(each[side])?.isFile());
}

export function isCopied({ live, archived }: Belonging): boolean {
  const copy = readBytes(archived);
  return copy !== undefined && readBytes(live)?.equals(copy) === true;
}

/** Deletes from one side what the other has too, and the notepad folders that this empties. */
export function dropCopied(belongings: Belonging[], side: Side): void {
  const keptFolder = /[\\/]\.(?:sisyphus|omo)(?:[\\/][^\\/]+)?$/;
  for (const each of belongings.filter(isCopied)) {
    rmSync(each[side]);
    const above = ancestors(dirname(each[side]));
    const depth = above.findIndex((folder) => keptFolder.test(folder));
    above.slice(0, Math.max(0, depth)).forEach(removeIfEmpty);
  }
}
