import { join } from 'node:path';
import { statOf } from '../storage/files.ts';
import { pluginPath, userPath } from '../storage/places.ts';
import { digest } from '../text/format.ts';
import { newName, publish } from './backlog.ts';
import type { Priming } from './prime.ts';

/** Work that goes on after a hook has answered: in the server, or for a hook executable in a background process. */

export type Job = { ticket: string; isRepeat: boolean } | Priming;

/** The background process touches its lock every second. */
const LOCK_FRESH_MS = 3000;

let isLongLived = false;

/** Said by a process that outlives its hooks, and so can do their jobs itself. */
export function doJobsHere(): void {
  isLongLived = true;
}

/** Never rejects. A check that cannot even record its failure is later found abandoned. */
export async function doJob(job: Job): Promise<void> {
  try {
    if ('ticket' in job) await (await import('./run-check.ts')).runCheck(job.ticket, job.isRepeat);
    else await (await import('./prime.ts')).prime(job);
  } catch {}
}

export async function startJob(root: string, job: Job): Promise<void> {
  if (isLongLived) return void doJob(job);
  const queue = userPath('cache', `queue-${digest(`${root} ${pluginPath()}`)}`);
  publish(join(queue, `${newName()}.job`), { job, host: process.ppid });
  if (Date.now() - (statOf(`${queue}.lock`)?.mtimeMs ?? 0) < LOCK_FRESH_MS) return;
  const { spawn } = await import('node:child_process');
  const options = { cwd: userPath(), detached: true, stdio: 'ignore', windowsHide: true } as const;
  spawn(process.execPath, [pluginPath('dist', 'checker.cjs'), queue], options)
    .on('error', () => {})
    .unref();
}

/** How long this process took to reach its hook, which the edit has waited already. */
export const startUpMs = (): number => (isLongLived ? 0 : process.uptime() * 1000);
