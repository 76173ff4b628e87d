import { join } from 'node:path';
import type { Value } from '../shell/values.ts';
import { tryGit } from '../system/git.ts';

/** Whether `git submodule update` would take a submodule off commits that exist nowhere else. */
export async function leavesCommits(folder: string, paths: Value[]): Promise<boolean> {
  const named = paths.some(({ unknown }) => unknown) ? [] : paths.map(({ text }) => text);
  // With `--cached`, a row has the commit that the update goes to, and a plus if the submodule is elsewhere.
  const status = await tryGit(folder, 'submodule', 'status', '--cached', '--recursive', '--', ...named);
  for (const [, recorded = '', path = ''] of (status ?? '').matchAll(/^\+(\w+) (.+?)(?: \(\S+\))?$/gm)) {
    const elsewhere = ['--not', '--remotes', '--tags', recorded];
    if (await tryGit(join(folder, path), 'rev-list', '-1', '--ignore-missing', 'HEAD', ...elsewhere, '--')) return true;
  }
  return false;
}
