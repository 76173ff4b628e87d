import { mkdirSync, readFileSync, rmSync, stat, utimes, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { errorCode, Refusal } from '../errors.ts';
import { isAlive } from './alive.ts';

/** A holder refreshes its lock every second. One that goes this long without was killed, and is taken over. */
const STALE_MS = 5000;
/** On a loaded machine a holder can fall behind without being dead. Its pid may also have gone to another program. */
const STALE_IF_ALIVE_MS = 18_000;

const remove = (lock: string) => rmSync(lock, { recursive: true, force: true });

function atOnce(job: () => void, done: (error?: unknown) => void): void {
  let failure: unknown;
  try {
    job();
  } catch (error) {
    failure = error;
  }
  done(failure);
}

function makeLock(lock: string): void {
  mkdirSync(lock);
  try {
    writeFileSync(join(lock, 'pid'), `${process.pid}`);
  } catch {
    // A full disk is for the write under the lock to report.
  }
}

/** The library's lock is a folder. This has it hold its owner's pid. */
const withPid = {
  stat,
  utimes,
  mkdir: (lock: string, done: () => void) => atOnce(() => makeLock(lock), done),
  rmdir: (lock: string, done: () => void) => atOnce(() => remove(lock), done),
  rmdirSync: remove,
};

function holderOf(file: string): number | undefined {
  try {
    return Number(readFileSync(join(`${file}.lock`, 'pid'), 'utf8')) || undefined;
  } catch {
    return undefined;
  }
}

/** A lock that changes hands is busy and not stuck, so the wait starts again, up to this many times its length. */
const MAX_WAITS = 6;

const queues = new Map<string, Promise<unknown>>();

/** Runs the jobs that share a key one after another, within this process. */
function inTurn<T>(key: string, job: () => Promise<T>): Promise<T> {
  const result = (queues.get(key) ?? Promise.resolve()).then(job);
  const settled: Promise<unknown> = result
    .catch(() => {})
    .then(() => queues.get(key) === settled && queues.delete(key));
  queues.set(key, settled);
  return result;
}

async function acquire(file: string, patienceMs: number): Promise<() => Promise<void>> {
  const { default: lockfile } = await import('proper-lockfile');
  const latest = Date.now() + MAX_WAITS * patienceMs;
  let [deadline, lastHolder] = [Date.now() + patienceMs, 0];
  // The library's own retries would also wait on a read-only disk, which should fail at once.
  for (;;) {
    const holder = holderOf(file);
    if (holder && holder !== lastHolder) [deadline, lastHolder] = [Math.min(latest, Date.now() + patienceMs), holder];
    try {
      const stale = holder && isAlive(holder) ? STALE_IF_ALIVE_MS : STALE_MS;
      return await lockfile.lock(file, { fs: withPid, realpath: false, stale, update: 1000, onCompromised: () => {} });
    } catch (error) {
      if (errorCode(error) !== 'ELOCKED') throw error;
      if (Date.now() > deadline) throw new Refusal(`Another process is holding ${file}.lock. Try again in a moment.`);
      await new Promise((resume) => setTimeout(resume, 5 + Math.random() * 20));
    }
  }
}

/** Runs `job` while no other process or call holds the lock on `file`. Not re-entrant. */
export function withLock<T>(file: string, job: () => Promise<T>, patienceMs = 20_000): Promise<T> {
  return inTurn(file, async () => {
    mkdirSync(dirname(file), { recursive: true });
    const release = await acquire(file, patienceMs);
    try {
      return await job();
    } finally {
      await release().catch(() => {});
    }
  });
}
