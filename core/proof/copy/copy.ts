import { mkdirSync, readlinkSync, rmSync, symlinkSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, resolve } from 'node:path';
import { plumb, plumbLine, plumbList } from '../../checkpoints/plumbing.ts';
import { type Entry, entriesOf, MODES } from '../../checkpoints/trees.ts';
import { lstatOf } from '../../checkpoints/write-out.ts';
import { Refusal } from '../../errors.ts';
import { isInside, realPath } from '../../storage/paths.ts';
import { removeAll } from '../copies.ts';
import { type Extras, extrasOf, packagesAbove } from './extras.ts';
import { type Repointer, repointer } from './repoint.ts';
import { repositoryLike } from './repository.ts';
import { foldersOf, repointFile, sweep } from './sweep.ts';
import { cargoTarget, environmentFor, forgetBuilds } from './toolchains.ts';

/** A folder that stands in for a checkout, and can be made to hold any of its trees. */
export interface Copy {
  top: string;
  repoint: Repointer;
  env: NodeJS.ProcessEnv;
  /** The files of the tree that it holds now. */
  entries: Map<string, Entry>;
  extras: Extras;
  /** Undoes all that ran in it. With `bare`, it lacks the ignored files that may have been made from the source. */
  hold(tree: string, bare?: boolean): Promise<void>;
}

/** A link in the tree may be absolute, or may climb out of it. Either would lead elsewhere from the copy. */
function repointLinks(folder: string, { top, entries, repoint }: Copy): void {
  for (const [path, { mode }] of entries) {
    const link = join(top, path);
    if (mode !== MODES.link || !lstatOf(link)?.isSymbolicLink()) continue;
    const target = readlinkSync(link);
    if (!isAbsolute(target) && isInside(top, resolve(dirname(link), target))) continue;
    rmSync(link);
    symlinkSync(repoint.link(resolve(folder, dirname(path), target)), link);
  }
}

export async function withCopy<T>(folder: string, place: string, tree: string, job: (copy: Copy) => Promise<T>) {
  if (isInside(folder, place)) throw new Refusal(`Scratch copies would be kept inside the checkout, in ${place}.`);
  // Some checks go by the name of the folder that they are in.
  const top = join(realPath(place), 'top', basename(folder) || 'project');
  const index = join(place, 'index');
  mkdirSync(top, { recursive: true });
  rmSync(`${index}.lock`, { force: true });
  const repoint = repointer(folder, top);
  try {
    const [entries, gitFolder, addRepository] = await Promise.all([
      entriesOf(folder, tree),
      plumbLine({ cwd: folder }, 'rev-parse', '--absolute-git-dir'),
      repositoryLike(folder, tree.length),
    ]);
    const extras = await extrasOf(folder, foldersOf(entries.keys()), repoint);
    const above = packagesAbove(folder, repoint);
    const target = cargoTarget(entries.keys());
    const git = { cwd: top, env: { GIT_DIR: gitFolder, GIT_WORK_TREE: top, GIT_INDEX_FILE: index } };
    // With `autocrlf` on Linux or macOS, files that were written there have LF all the same.
    const settings = ['core.trustctime=true', 'core.checkStat=default', 'core.untrackedCache=false']
      .concat(process.platform === 'win32' ? [] : 'core.autocrlf=input')
      .flatMap((setting) => ['-c', setting]);
    const checkOut = (next: string) => plumb(git, ...settings, 'read-tree', '--reset', '-u', next);
    const mentions = () =>
      plumbList(git, 'grep', '--no-color', '-zlIF', ...repoint.spellings.flatMap((each) => ['-e', each])).catch(
        (error) => {
          if (/ended with 1$/.test(error.message)) return [];
          throw error;
        },
      );

    async function hold(next: string, bare = false): Promise<void> {
      await checkOut(next).catch(async () => {
        await Promise.all([top, index].map(removeAll));
        mkdirSync(top);
        await checkOut(next);
      });
      copy.entries = next === tree ? entries : await entriesOf(folder, next);
      const kept = new Set(copy.entries.keys());
      if (target) kept.add(target);
      await sweep(dirname(top), new Set([basename(top)]), above, repoint);
      await sweep(top, kept, bare ? new Map([...extras].filter(([, { made }]) => !made)) : extras, repoint);
      for (const path of await mentions()) repointFile(join(top, path), repoint);
      repointLinks(folder, copy);
      addRepository(top);
      forgetBuilds(place, [top, folder, repoint.text(folder)], target && join(top, target));
    }
    const copy: Copy = { top, repoint, entries, extras, hold, env: environmentFor(place, top, target, repoint) };
    await hold(tree);
    return await job(copy);
  } finally {
    repoint.close();
  }
}
