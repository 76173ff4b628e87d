import { lstatSync } from 'node:fs';
import { join } from 'node:path';
import { editsOf } from '../activity/edits.ts';
import { locate, STATE_FOLDERS } from '../project.ts';
import type { Sweep } from '../shell/git-risks.ts';
import { gitList } from '../system/git.ts';
import { unique } from '../text/format.ts';
import type { Guard } from './guard.ts';

/** Tells the user's uncommitted changes from the run's. */

const STATUS: Record<Sweep['of'], RegExp> = { all: /^/, tracked: /^[^?]/, staged: /^[^ ?]/ };

const namesPaths = ({ paths }: Sweep) => paths.length > 0 && !paths.some(({ unknown }) => unknown);

async function sweptUp(folder: string, sweep: Sweep): Promise<string[]> {
  const paths = namesPaths(sweep) ? sweep.paths.map(({ text }) => text) : [];
  const options = ['--porcelain', '-z', '--no-renames', '--untracked-files=all', '--ignore-submodules=dirty'];
  const rows = await gitList(folder, 'status', ...options, '--', ...paths).catch(() => []);
  return rows
    .filter((row) => STATUS[sweep.of].test(row))
    .map((row) => row.slice(3))
    .filter((file) => !STATE_FOLDERS.some((state) => file.startsWith(`${state}/`)));
}

async function fromBeforeTheRun(
  { run, actor }: Guard,
  checkout: string,
  files: string[],
  sweeps: Sweep[],
): Promise<string[]> {
  if (!run?.startedAt) {
    // With no run there is no start to go by: what no agent was seen to write or to name is the user's.
    const named = sweeps.flatMap(({ paths }) => paths.map(({ text }) => join(checkout, text)));
    const known = new Set([...editsOf(actor.session).map(({ file }) => file), ...named]);
    return files.filter((file) => !known.has(join(checkout, file)));
  }
  const first = run.checkpoints?.first;
  const atStart = new Set(
    first?.head && first.folder === checkout
      ? await gitList(checkout, 'diff-tree', '-r', '-z', '--name-only', first.head, first.tree).catch(() => [])
      : [],
  );
  const started = Date.parse(run.startedAt);
  const changedAt = (file: string) => lstatSync(join(checkout, file), { throwIfNoEntry: false })?.ctimeMs ?? started;
  return files.filter((file) => atStart.has(file) || changedAt(file) < started);
}

/** The user's files among those that a git command in `folder` takes. Outside the run's folder, that is all of them. */
export async function usersFilesIn(guard: Guard, folder: string, sweeps: Sweep[], isWork: boolean): Promise<string[]> {
  const files = unique((await Promise.all(sweeps.map((sweep) => sweptUp(folder, sweep)))).flat());
  return isWork && files.length ? fromBeforeTheRun(guard, locate(folder).checkout, files, sweeps) : files;
}
