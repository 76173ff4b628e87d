import { unlinkSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { isAlive } from '../storage/alive.ts';
import { listFolder, statOf } from '../storage/files.ts';
import { withLock } from '../storage/lock.ts';
import { readPublished } from './backlog.ts';
import { doJob, type Job } from './jobs.ts';
import { IDLE_MS } from './languages.ts';

/** The one process that does a project's jobs for hook executables, so that its compilers stay warm between edits. */

const POLL_MS = 40;
/** Long enough to take over the lock of a process that was killed. */
const LOCK_PATIENCE_MS = 8000;

/** A hook whose host had already gone names process 1, which adopted it. */
const isOpen = (host: number) => host > 1 && isAlive(host);

const jobFiles = (queue: string) => listFolder(queue).filter((name) => name.endsWith('.job'));

/** Ends once it has nothing to do, and either has been idle for long or the Claude Code that it served is gone. */
async function serve(queue: string): Promise<void> {
  const hosts = new Set<number>();
  let [running, lastBusy] = [0, Date.now()];
  do {
    for (const name of jobFiles(queue)) {
      const request = readPublished<{ job: Job; host: number }>(join(queue, name));
      unlinkSync(join(queue, name));
      if (!request) continue;
      hosts.add(request.host);
      running++;
      void doJob(request.job).then(() => running--);
    }
    if (running) lastBusy = Date.now();
    await sleep(POLL_MS);
  } while (statOf(queue) && (running || (Date.now() - lastBusy < IDLE_MS && [...hosts].some(isOpen))));
}

export async function serveQueue(queue: string): Promise<void> {
  // A hook that saw the lock just before it was released has left its job to us.
  while (jobFiles(queue).length) await withLock(queue, () => serve(queue), LOCK_PATIENCE_MS);
}
