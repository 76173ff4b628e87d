import { join, resolve } from 'node:path';
import { readText } from '../storage/files.ts';
import { isCheckout } from '../storage/paths.ts';
import type { GitOptions } from '../system/git.ts';
import { existing, plumb, plumbLine, zeroEnded } from './plumbing.ts';
import { removal } from './trees.ts';

/** A checkpoint holds the files of a submodule or nested repository like any others, and not just its commit. */

export const gitPath = async (cwd: string, name: string): Promise<string> =>
  resolve(cwd, await plumbLine({ cwd }, 'rev-parse', '--git-path', name));

/** A linked worktree is not one: it is another line of work, which only happens to lie here. */
export function isNestedRepository(folder: string): boolean {
  const pointer = /^gitdir: (.+)/.exec(readText(join(folder, '.git')) ?? '')?.[1]?.trim();
  return isCheckout(folder) && !(pointer && readText(join(resolve(folder, pointer), 'commondir')));
}

async function bringObjects(outer: string, inner: string, tree: string): Promise<void> {
  if ((await existing(outer, [tree])).size) return;
  const listing = await plumbLine({ cwd: inner }, 'rev-list', '--objects', tree);
  const ids = listing.match(/^[0-9a-f]{40,}/gm) ?? [];
  const known = await existing(outer, ids);
  const input = ids.flatMap((id) => (known.has(id) ? [] : `${id}\n`)).join('');
  const pack = await plumb({ cwd: inner, input }, 'pack-objects', '--quiet', '--stdout', '--window=0');
  await plumb({ cwd: outer, input: pack }, 'index-pack', '--stdin');
}

/** Puts a tree of the repository at `path` into the outer one's private index. */
export async function graft(own: GitOptions, path: string, tree: string): Promise<void> {
  await bringObjects(own.cwd, join(own.cwd, path), tree);
  await plumb({ ...own, input: zeroEnded([removal(path, tree)]) }, 'update-index', '-z', '--index-info');
  await plumb(own, 'read-tree', '-i', `--prefix=${path}/`, tree);
}
