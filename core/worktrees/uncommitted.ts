import { createHash } from 'node:crypto';
import { cpSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { plumbLine, withIndex, zeroEnded } from '../checkpoints/plumbing.ts';
import { readBytes } from '../storage/files.ts';
import { gitFolderOf } from '../system/git-layout.ts';
import type { Worktree } from './records.ts';
import { submodulesOf } from './submodules.ts';

/** Runs git on an index of our own. `input` is for `-z --stdin`. */
export type OnIndex = (args: string[], input?: string[]) => Promise<string>;

/** Works on a copy of the checkout's index, so that what is staged there stays as it is. */
export const withIndexCopy = <T>(folder: string, job: (git: OnIndex) => Promise<T>): Promise<T> =>
  withIndex(folder, (own, temporary) => {
    const real = join(gitFolderOf(folder), 'index');
    if (existsSync(real)) cpSync(real, join(temporary, 'index'), { preserveTimestamps: true });
    return job((args, input = []) => plumbLine({ ...own, input: zeroEnded(input) }, ...args));
  });

const rows = (output: string) => output.split('\0').filter(Boolean);

/** Makes an index tell the truth: it may lag behind commits made without it, or be told to overlook a file. */
export async function bringUpToDate(folder: string, git: OnIndex): Promise<void> {
  const staged = await git(['write-tree']).catch(() => undefined);
  const history = await git(['log', '--no-show-signature', '--format=%T', '-2000']).catch(() => '');
  if (staged && history.split('\n').indexOf(staged) > 0) await git(['read-tree', '--reset', 'HEAD']);
  const overlooked = rows(await git(['ls-files', '-z', '-v']))
    .filter((row) => /^[a-zS]/.test(row) && existsSync(join(folder, row.slice(2))))
    .map((row) => row.slice(2));
  for (const flag of overlooked.length ? ['--no-assume-unchanged', '--no-skip-worktree'] : [])
    await git(['update-index', flag, '-z', '--stdin'], overlooked);
}

export interface Change {
  file: string;
  untracked: boolean;
  /** The submodule that it is in. */
  submodule?: string;
}

/** What differs from the last commit, in the checkout and in each submodule, whatever git is set to leave unsaid. */
export async function changesIn(checkout: string): Promise<Change[]> {
  const changes: Change[][] = [];
  for (const submodule of [undefined, ...(await submodulesOf(checkout))]) {
    const folder = join(checkout, submodule ?? '');
    const status = await withIndexCopy(folder, async (git) => {
      await bringUpToDate(folder, git);
      return git(['status', '--porcelain', '-z', '--no-renames', '--untracked-files=all', '--ignore-submodules=dirty']);
    });
    const prefix = submodule ? `${submodule}/` : '';
    changes.push(rows(status).map((row) => ({ file: prefix + row.slice(3), untracked: row[0] === '?', submodule })));
  }
  return changes.flat();
}

export const isDependency = ({ file, untracked }: Change): boolean =>
  untracked && /(?:^|\/)node_modules(?:\/|$)/.test(file);

const LOCK_FILE =
  /(?:^|\/)(?:package-lock\.json|pnpm-lock\.yaml|bun\.lockb|(?:yarn|bun|deno|Cargo|uv|poetry|Pipfile|Gemfile|composer)\.lock)$/;

export function digestOf(file: string): string | undefined {
  const bytes = readBytes(file);
  return bytes && createHash('sha256').update(bytes).digest('hex').slice(0, 16);
}

/** For the record's `generated`, once the checkout's hooks and the set-up have run. */
export async function generatedIn(path: string): Promise<Record<string, string | undefined>> {
  const changes = (await changesIn(path)).filter((change) => !isDependency(change));
  return Object.fromEntries(changes.map(({ file }) => [file, digestOf(join(path, file))]));
}

/** Nobody's work: the set-up made it and it has not changed since, or it is a lock file that the project does not track. */
export const isByProduct = ({ path, generated }: Worktree, { file, untracked }: Change): boolean =>
  (untracked && LOCK_FILE.test(file)) ||
  (generated?.[file] !== undefined && generated[file] === digestOf(join(path, file)));
