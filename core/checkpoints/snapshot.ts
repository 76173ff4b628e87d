import { accessSync, constants, copyFileSync, existsSync, lstatSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { STATE_FOLDERS } from '../project.ts';
import { statOf } from '../storage/files.ts';
import { isCheckout } from '../storage/paths.ts';
import type { GitOptions } from '../system/git.ts';
import { unique } from '../text/format.ts';
import { gitPath, graft, isNestedRepository } from './nested.ts';
import { plumb, plumbLine, withIndex, zeroEnded } from './plumbing.ts';
import { MODES, removal } from './trees.ts';

/** File names pass through here as bytes, one to a character, since they need not be UTF-8. */
const bytes = (text: string) => Buffer.from(text, 'latin1');
const list = async (own: GitOptions, ...args: string[]) =>
  (await plumb(own, ...args)).toString('latin1').split('\0').filter(Boolean);

export const isState = (path: string): boolean => STATE_FOLDERS.some((folder) => path.startsWith(`${folder}/`));

/** The user's index knows which files are unchanged. Git distrusts entries as new as the index, so its date is kept. */
function seed(from: string, to: string): void {
  const stats = statOf(from);
  if (!stats) return;
  copyFileSync(from, to);
  const seconds = Math.floor(stats.mtimeMs / 1000);
  utimesSync(to, seconds, seconds);
}

function onDisk(folder: string, path: string): 'file' | 'unreadable' | 'none' {
  const file = Buffer.concat([Buffer.from(`${folder}/`), bytes(path)]);
  try {
    const stats = lstatSync(file);
    if (stats.isFile()) accessSync(file, constants.R_OK);
    return stats.isFile() || stats.isSymbolicLink() ? 'file' : 'none';
  } catch (error) {
    return /^E(ACCES|PERM)$/.test((error as NodeJS.ErrnoException).code ?? '') ? 'unreadable' : 'none';
  }
}

/** What a private index needs in order to match the working tree. */
async function survey(own: GitOptions): Promise<{ rows: string[]; read: string[]; nested: string[] }> {
  const [indexed, changed, others] = await Promise.all([
    list(own, 'ls-files', '-z', '-v', '--stage'),
    list(own, 'diff-files', '-z', '--name-status', '--no-renames', '--ignore-submodules=dirty'),
    list(own, 'ls-files', '-z', '--others', '--exclude-standard', ...STATE_FOLDERS.map((each) => `--exclude=/${each}`)),
  ]);
  const anyId = indexed[0]?.split(' ')[2] ?? '';
  const rows: string[] = [];
  const suspects = others.filter((path) => !path.endsWith('/'));
  const folders = others.filter((path) => path.endsWith('/')).map((path) => path.slice(0, -1));
  const statuses = new Map(changed.flatMap((path, at) => (at % 2 ? [[path, changed[at - 1]] as const] : [])));
  for (const row of indexed) {
    const path = row.slice(row.indexOf('\t') + 1);
    const [isSubmodule, isUnwatched] = [row.startsWith(MODES.submodule, 2), !/^[HM]/.test(row)];
    if (isState(path) || statuses.get(path) === 'D') {
      rows.push(removal(path, anyId));
      if (!isState(path)) folders.push(path);
    } else if (isSubmodule && statuses.get(path) !== 'T') folders.push(path);
    else if (statuses.has(path) || isUnwatched) {
      const found = onDisk(own.cwd, path);
      const isOutsideSparseCheckout = found === 'none' && /^s/i.test(row);
      // Entering it anew clears "assume unchanged", "skip worktree" and a conflict, and keeps its mode.
      if (found === 'none' && !isOutsideSparseCheckout) rows.push(removal(path, anyId));
      else if (found !== 'none') rows.push(removal(path, anyId), `${row.slice(2, 9 + anyId.length)}\t${path}`);
      suspects.push(path);
    }
  }
  const nested = unique(folders).map((path) => bytes(path).toString());
  return {
    rows,
    read: unique(suspects).filter((path) => onDisk(own.cwd, path) === 'file'),
    nested: nested.filter((path) => isNestedRepository(join(own.cwd, path))),
  };
}

const record = (folder: string, index: string) =>
  withIndex(folder, async (own, temporary) => {
    seed(index, join(temporary, 'index'));
    const { rows, read, nested } = await survey(own);
    const update = (input: string[], ...args: string[]) =>
      input.length && plumb({ ...own, input: bytes(zeroEnded(input)) }, 'update-index', '-z', ...args);
    await update(rows, '--index-info');
    await update(read, '--add', '--remove', '--replace', '--stdin');
    for (const path of nested) {
      const tree = await snapshot(join(folder, path));
      if (tree) await graft(own, path, tree);
    }
    return plumbLine(own, 'write-tree', '--missing-ok');
  });

/**
 * Records the working tree as a git tree: tracked and untracked files, without ignored ones or the plugin's state.
 * A file that cannot be read counts as unchanged. Undefined where there is no git.
 */
export async function snapshot(folder: string): Promise<string | undefined> {
  const index = isCheckout(folder) ? await gitPath(folder, 'index').catch(() => undefined) : undefined;
  if (!index) return undefined;
  // A worker may remove or rewrite a file while git reads it.
  const again = () => (existsSync(folder) ? record(folder, index) : undefined);
  return record(folder, index).catch(again).catch(again);
}
