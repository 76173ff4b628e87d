import { type Dirent, existsSync, lstatSync, readdirSync, type Stats } from 'node:fs';
import { basename, join, posix } from 'node:path';
import { isNestedRepository } from '../../checkpoints/nested.ts';
import { plumbList } from '../../checkpoints/plumbing.ts';
import { isState } from '../../checkpoints/snapshot.ts';
import { lstatOf } from '../../checkpoints/write-out.ts';
import { statOf } from '../../storage/files.ts';
import { ancestors, isCheckout, realPath } from '../../storage/paths.ts';
import { unique } from '../../text/format.ts';
import { isCache } from '../judges/names.ts';
import type { Repointer } from './repoint.ts';

/** What a copy needs beside its tree: the checkout's ignored files. Packages are linked, and the rest is copied. */
export type Extra = (
  | { kind: 'folder' }
  | { kind: 'link'; to: string }
  | { kind: 'file'; from: string; stats: Stats }
) & {
  /** The ignored file or folder that it belongs to, if that may have been made from the source. */
  made?: string;
};
export type Extras = Map<string, Extra>;

const LIMITS = { files: 5000, bytes: 200_000_000, allFiles: 20_000, script: 256_000 };
const LINKED_WHOLE = /(?:^|\/)(?:vendor\/bundle|\.yarn\/(?:cache|unplugged)|bower_components|Pods)$/;
const LOCAL_SETTINGS =
  /(?:^|\/)(?:\.env[^/]*|\.dev\.vars[^/]*|_version\.py|\.claude|\.vscode|\.idea|\.[\w-]+rc|[^/]+\.(?:log|egg-info))$/;
/** In `node_modules`, any other name with a dot is some tool's cache. */
const PACKAGE_STORES = /^\.(?:bin|pnpm|store|bun|deno|prisma)$/;
/** The folders that lead down to packages and programs. They are real in the copy, so that what is added stays there. */
const ABOVE_PACKAGES = /^(?:@.*|\.bin|bin|Scripts|[Ll]ib(?:64)?|(?:python|pypy)[\d.]+t?|site-packages)$/;

export const isEnvironment = (folder: string): boolean =>
  existsSync(join(folder, 'pyvenv.cfg')) || existsSync(join(folder, 'conda-meta'));

function childrenOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}

function addPackages(extras: Extras, path: string, real: string, repoint: Repointer): void {
  extras.set(path, { kind: 'folder' });
  const holdsPackages = /(?:^|\/)(?:node_modules|@[^/]*|site-packages)$/.test(path);
  for (const child of childrenOf(real)) {
    const [name, at, from] = [child.name, `${path}/${child.name}`, join(real, child.name)];
    const isToolCache = holdsPackages && name.startsWith('.') && !child.isFile() && !PACKAGE_STORES.test(name);
    const stats = child.isFile() ? lstatOf(from) : undefined;
    if (isToolCache || isCache(name)) continue;
    if (child.isSymbolicLink()) extras.set(at, { kind: 'link', to: repoint.link(from) });
    else if (child.isDirectory() && ABOVE_PACKAGES.test(name) && (!holdsPackages || /^[@.]/.test(name)))
      addPackages(extras, at, from, repoint);
    else if (stats && stats.size <= LIMITS.script) extras.set(at, { kind: 'file', from, stats });
    else extras.set(at, { kind: 'link', to: from });
  }
}

/** What is too large to copy is left out, and not linked: a trial would write through the link. */
function extrasUnder(folder: string, top: string, repoint: Repointer): Extras | undefined {
  const extras: Extras = new Map();
  const made = LOCAL_SETTINGS.test(top) ? undefined : top;
  const queue = [top];
  let bytes = 0;
  for (const path of queue) {
    const from = join(folder, path);
    const stats = lstatOf(from);
    if (!stats || isCache(path) || basename(path) === '.git') continue;
    const isFolder = stats.isDirectory() || (stats.isSymbolicLink() && statOf(realPath(from))?.isDirectory());
    if (isFolder && (basename(path) === 'node_modules' || isEnvironment(from)))
      addPackages(extras, path, realPath(from), repoint);
    else if (LINKED_WHOLE.test(path)) extras.set(path, { kind: 'link', to: from });
    else if (stats.isSymbolicLink()) extras.set(path, { kind: 'link', to: repoint.link(from), made });
    else if (stats.isFile()) {
      extras.set(path, { kind: 'file', from, stats, made });
      bytes += stats.size;
    } else if (isFolder && !existsSync(join(from, 'CACHEDIR.TAG')) && (!isCheckout(from) || isNestedRepository(from))) {
      extras.set(path, { kind: 'folder', made });
      for (const { name } of childrenOf(from)) queue.push(`${path}/${name}`);
    }
    if (queue.length > LIMITS.files || bytes > LIMITS.bytes) return undefined;
  }
  return extras;
}

async function ignoredIn(folder: string, repository: string): Promise<string[]> {
  const status = [
    'status',
    '--porcelain',
    '-z',
    '--no-renames',
    '--ignored=matching',
    '-uall',
    '--ignore-submodules=all',
  ];
  const rows = await plumbList({ cwd: join(folder, repository) }, ...status);
  return rows.flatMap((row) => (row.startsWith('!! ') ? posix.join(repository, row.slice(3)) : []));
}

/** `folders` are those of the tree, among which are any submodules and nested repositories. */
export async function extrasOf(folder: string, folders: Iterable<string>, repoint: Repointer): Promise<Extras> {
  const nested = [...folders].filter((path) => isCheckout(join(folder, path)));
  const ignored = (await Promise.all(['.', ...nested].map((each) => ignoredIn(folder, each)))).flat();
  // A virtual environment or a cache often ignores itself from within, and git then lists what is in it.
  const isWhole = (path: string) => isEnvironment(join(folder, path)) || existsSync(join(folder, path, 'CACHEDIR.TAG'));
  const tops = ignored
    .filter((path) => !isState(path))
    .map((path) => (path.replace(/\/$/, '').includes('/') && isWhole(posix.dirname(path)) ? posix.dirname(path) : path))
    .map((path) => path.replace(/\/$/, ''));
  const extras: Extras = new Map();
  let copied = 0;
  for (const top of unique(tops)) {
    const found = [...(extrasUnder(folder, top, repoint) ?? [])];
    const size = found.filter(([, { made }]) => made).length;
    if (copied + size > LIMITS.allFiles) continue;
    copied += size;
    for (const [path, extra] of found) extras.set(path, extra);
  }
  return extras;
}

/** Node also finds packages above a checkout, as it does from a worktree inside the main one. */
export function packagesAbove(folder: string, repoint: Repointer): Extras {
  const extras: Extras = new Map();
  for (const above of ancestors(folder).slice(1).reverse()) {
    const packages = join(above, 'node_modules');
    if (lstatSync(packages, { throwIfNoEntry: false }))
      addPackages(extras, 'node_modules', realPath(packages), repoint);
  }
  return extras;
}
