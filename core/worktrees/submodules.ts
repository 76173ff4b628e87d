import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { listFolder } from '../storage/files.ts';
import { isCheckout } from '../storage/paths.ts';
import { git, gitList, tryGit } from '../system/git.ts';
import { gitFolderOf } from '../system/git-layout.ts';

/** git refuses to fetch a submodule from a path unless told to. These paths are the user's own checkouts. */
export const FROM_DISK = ['-c', 'protocol.file.allow=always'];

const gitlinks = async (folder: string): Promise<string[]> =>
  (await gitList(folder, 'ls-files', '-z', '--stage')).flatMap(
    (row) => /^160000 \S+ [02]\t(.*)$/s.exec(row)?.[1] ?? [],
  );

/** The submodules that are checked out, at any depth, each before those that it holds. */
export async function submodulesOf(folder: string): Promise<string[]> {
  const found: string[] = [];
  for (const path of await gitlinks(folder)) {
    if (!isCheckout(join(folder, path))) continue;
    found.push(path, ...(await submodulesOf(join(folder, path))).map((inner) => `${path}/${inner}`));
  }
  return found;
}

async function nameOf(folder: string, path: string): Promise<string | undefined> {
  const rows = await tryGit(folder, 'config', '-z', '--file', '.gitmodules', '--get-regexp', '^submodule\\..*\\.path$');
  const row = rows?.split('\0').find((each) => each.endsWith(`.path\n${path}`));
  return row?.slice('submodule.'.length, row.indexOf('.path\n'));
}

async function fill(folder: string, path: string, from: string, nested: boolean): Promise<boolean> {
  const name = await nameOf(folder, path);
  if (name === undefined || !isCheckout(from)) return false;
  const target = join(folder, path);
  // The outermost configuration is the user's own, and has the submodule already.
  if (nested) await tryGit(folder, 'submodule', 'init', '--', `:(literal)${path}`);
  const settings = [...FROM_DISK, '-c', `submodule.${name}.url=${from}`, '-c', `submodule.${name}.active=true`];
  const update = ['submodule', 'update', '--checkout', '--no-fetch', '--no-recommend-shallow'];
  if ((await tryGit(folder, ...settings, ...update, '--', `:(literal)${path}`)) === undefined || !isCheckout(target)) {
    // Half a submodule would look as if its files had been deleted.
    const made = [gitFolderOf(target), ...listFolder(target).map((entry) => join(target, entry))];
    for (const each of made) rmSync(each, { recursive: true, force: true });
    return false;
  }
  const origin = await tryGit(from, 'config', 'remote.origin.url');
  if (origin) await git(target, 'config', '--', 'remote.origin.url', origin);
  return true;
}

/** Checks out a new worktree's submodules from those of `source`, with no network. Gives the ones left empty. */
export async function fillSubmodules(folder: string, source: string, nested = false): Promise<string[]> {
  const empty: string[] = [];
  for (const path of await gitlinks(folder)) {
    const [target, from] = [join(folder, path), join(source, path)];
    // A post-checkout hook may have seen to it.
    if (listFolder(target).length) continue;
    if (!(await fill(folder, path, from, nested))) empty.push(path);
    else empty.push(...(await fillSubmodules(target, from, true)).map((inner) => `${path}/${inner}`));
  }
  return empty;
}
