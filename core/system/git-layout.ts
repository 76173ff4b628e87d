import { dirname, join, resolve } from 'node:path';
import { readText } from '../storage/files.ts';
import { realPath } from '../storage/paths.ts';

/** Reads git's own pointer files, since starting git would cost more than the rest of a hook. */

const follow = (folder: string, text: string | undefined) => text && realPath(resolve(folder, text.trim()));

/** Where the checkout's own HEAD and index are. */
export const gitFolderOf = (checkout: string): string =>
  follow(checkout, /^gitdir: (.+)/.exec(readText(join(checkout, '.git')) ?? '')?.[1]) || join(checkout, '.git');

/** Where the objects, the branches and the stash are, which all of a repository's worktrees share. */
export const commonFolderOf = (gitFolder: string): string =>
  follow(gitFolder, readText(join(gitFolder, 'commondir'))) || gitFolder;

/** The way back from a linked worktree's git folder. */
export function worktreeOf(gitFolder: string): string | undefined {
  const pointer = follow(gitFolder, readText(join(gitFolder, 'gitdir')));
  return pointer && dirname(pointer);
}

export const branchIn = (gitFolder: string, file = 'HEAD'): string | undefined =>
  /^(?:ref: )?refs\/heads\/(.+)/.exec(readText(join(gitFolder, file)) ?? '')?.[1];

export const isBare = (commonFolder: string): boolean =>
  ['config', 'config.worktree'].some((file) =>
    /^\s*bare\s*=\s*(?:true|yes|on|1)\b/im.test(readText(join(commonFolder, file)) ?? ''),
  );
