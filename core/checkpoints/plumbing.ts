import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type GitOptions, gitWith } from '../system/git.ts';

/** Git's low-level commands, used so that nothing of the user's changes and none of their hooks runs. */

const SETTINGS = [
  'core.hooksPath=/dev/null',
  'core.fsmonitor=',
  'core.splitIndex=false',
  'core.ignoreStat=false',
  'core.safecrlf=false',
  'core.quotePath=false',
  'index.sparse=false',
  'submodule.recurse=false',
].flatMap((setting) => ['-c', setting]);

export const plumb = (options: GitOptions, ...args: string[]): Promise<Buffer> =>
  gitWith(options, ...SETTINGS, ...args);

export const plumbLine = async (options: GitOptions, ...args: string[]): Promise<string> =>
  (await plumb(options, ...args)).toString().replace(/\r?\n$/, '');

/** For commands that are given `-z`. */
export const plumbList = async (options: GitOptions, ...args: string[]): Promise<string[]> =>
  (await plumb(options, ...args)).toString().split('\0').filter(Boolean);

export const zeroEnded = (rows: string[]): string => rows.map((row) => `${row}\0`).join('');

/** Gives `job` options that point git at an empty index, and the temporary folder which holds that. */
export async function withIndex<T>(cwd: string, job: (own: GitOptions, temporary: string) => Promise<T>): Promise<T> {
  const temporary = await mkdtemp(join(tmpdir(), 'oh-my-claude-index-'));
  try {
    return await job({ cwd, env: { GIT_INDEX_FILE: join(temporary, 'index') } }, temporary);
  } finally {
    await rm(temporary, { recursive: true, force: true });
  }
}

/** Those of the objects that the repository has. */
export async function existing(cwd: string, ids: string[]): Promise<Set<string>> {
  const input = ids.map((id) => `${id}\n`).join('');
  const rows = await plumbLine({ cwd, input }, 'cat-file', '--batch-check=%(objectname)');
  return new Set(rows.split('\n').filter((row) => /^[0-9a-f]+$/.test(row)));
}
