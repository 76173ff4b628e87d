import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { plumb, withIndex } from '../checkpoints/plumbing.ts';
import type { Receipt } from '../checks/receipt.ts';
import { type Caller, runCommand } from '../checks/run.ts';
import type { Project } from '../project.ts';

/** Runs `job` on a copy of `folder` that holds `tree`. */
export async function inScratch<T>(
  project: Project,
  caller: Caller,
  folder: string,
  tree: string,
  job: (run: (command: string) => Promise<Receipt>, switchTo: (tree: string) => Promise<void>) => Promise<T>,
): Promise<T> {
  const copy = await mkdtemp(join(tmpdir(), 'oh-my-claude-copy-'));
  return withIndex(folder, async (own) => {
    const switchTo = async (next: string) =>
      void (await plumb({ ...own, env: { ...own.env, GIT_WORK_TREE: copy } }, 'read-tree', '--reset', '-u', next));
    await switchTo(tree);
    return job((command) => runCommand(project, caller, copy, command, { inCopy: true }), switchTo);
  }).finally(() => rm(copy, { recursive: true, force: true }));
}
