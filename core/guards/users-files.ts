import { lstatSync } from 'node:fs';
import { join } from 'node:path';
import { editsOf } from '../activity/edits.ts';
import { locate, STATE_FOLDERS } from '../project.ts';
import type { Sweep } from '../shell/git-sweeps.ts';
import { gitList } from '../system/git.ts';
import { unique } from '../text/format.ts';
import { isEnvFile } from '../worktrees/local-files.ts';
import type { Guard } from './guard.ts';

/** Tells the user's uncommitted changes from the run's. */

const STATUS: Record<Sweep['of'], RegExp> = { forced: /^/, all: /^/, tracked: /^[^?]/, staged: /^[^ ?]/ };

const namesPaths = ({ paths }: Sweep) => paths.length > 0 && !paths.some(({ unknown }) => unknown);

interface Swept {
  file: string;
  ignored: boolean;
}

async function sweptUp(folder: string, sweep: Sweep): Promise<Swept[]> {
  const paths = namesPaths(sweep) ? sweep.paths.map(({ text }) => text) : [];
  const options = ['--porcelain', '-z', '--no-renames', '--untracked-files=all', '--ignore-submodules=dirty'];
  if (sweep.of === 'forced') options.push('--ignored');
  const rows = await gitList(folder, 'status', ...options, '--', ...paths).catch(() => []);
  return rows
    .filter((row) => STATUS[sweep.of].test(row))
    .map((row) => ({ file: row.slice(3), ignored: row.startsWith('!') }))
    .filter(({ file }) => !STATE_FOLDERS.some((state) => file.startsWith(`${state}/`)));
}

async function notTheRuns({ run, actor }: Guard, checkout: string, files: Swept[], sweeps: Sweep[]): Promise<Swept[]> {
  if (!run?.startedAt) {
    // With no run there is no start to go by: what no agent was seen to write or to name is the user's.
    const named = sweeps.flatMap(({ paths }) => paths.map(({ text }) => join(checkout, text)));
    const written = new Set(editsOf(actor.session).map(({ file }) => file));
    return files.filter(({ file, ignored }) => {
      const path = join(checkout, file);
      return !written.has(path) && (ignored || !named.includes(path));
    });
  }
  const first = run.checkpoints?.first;
  const atStart = new Set(
    first?.head && first.folder === checkout
      ? await gitList(checkout, 'diff-tree', '-r', '-z', '--name-only', first.head, first.tree).catch(() => [])
      : [],
  );
  const started = Date.parse(run.startedAt);
  const resumed = Date.parse(run.resumed?.at ?? run.startedAt);
  const meanwhile = new Set(run.resumed?.usersFiles);
  return files.filter(({ file, ignored }) => {
    const path = join(checkout, file);
    const stats = lstatSync(path, { throwIfNoEntry: false });
    // No checkpoint holds an ignored file, and a worker's edit to `.env` does not make it the run's.
    if (ignored && stats) return isEnvFile(file) || (stats.birthtimeMs || stats.ctimeMs) < resumed;
    return atStart.has(file) || meanwhile.has(path) || (stats?.ctimeMs ?? started) < started;
  });
}

/** The user's files among those that a git command in `folder` takes. Outside the run's folder, that is all of them. */
export async function usersFilesIn(guard: Guard, folder: string, sweeps: Sweep[], isWork: boolean): Promise<string[]> {
  const files = (await Promise.all(sweeps.map((sweep) => sweptUp(folder, sweep)))).flat();
  const users = isWork && files.length ? await notTheRuns(guard, locate(folder).checkout, files, sweeps) : files;
  return unique(users.map(({ file }) => file));
}
