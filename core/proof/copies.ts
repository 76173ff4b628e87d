import { chmodSync, existsSync, mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { errorCode, Refusal } from '../errors.ts';
import { listFolder, readText, statOf } from '../storage/files.ts';
import { withLock } from '../storage/lock.ts';
import { realPath } from '../storage/paths.ts';
import { userPath } from '../storage/places.ts';
import { digest } from '../text/format.ts';

/** The places in the user's cache where scratch copies live. A place is used by one job at a time, and then again. */

const PER_FOLDER = 3;
const IN_ALL = 6;
const PATIENCE_MS = 600_000;
const HOUR_MS = 3_600_000;
const KEPT_MS = 7 * 24 * HOUR_MS;
/** Process ids come round again, and no job lasts this long. */
const HELD_MS = 12 * HOUR_MS;

const pool = () => realPath(userPath('cache', 'copies'));
const ageOf = (file: string) => Date.now() - (statOf(file)?.mtimeMs ?? 0);

function isHeld(place: string): boolean {
  const owner = Number(readText(join(place, 'owner')));
  try {
    return owner > 0 && ageOf(join(place, 'owner')) < HELD_MS && process.kill(owner, 0);
  } catch (error) {
    return errorCode(error) === 'EPERM';
  }
}

function makeWritable(folder: string): void {
  chmodSync(folder, 0o700);
  for (const each of readdirSync(folder, { withFileTypes: true }))
    if (each.isDirectory()) makeWritable(join(folder, each.name));
}

/** Also what a check left read-only. Links are removed, and never followed. */
export async function removeAll(path: string): Promise<void> {
  await rm(path, { recursive: true, force: true }).catch(() => {
    makeWritable(path);
    rmSync(path, { recursive: true, force: true });
  });
}

/** Removing takes long, so under the lock a place is only renamed. */
async function discard(choose: (free: string[], all: string[]) => string[]): Promise<void> {
  const places = () => listFolder(pool()).map((name) => join(pool(), name));
  await withLock(join(pool(), 'pool'), async () => {
    const all = places().filter((place) => /-\d$/.test(place));
    const free = all.filter((place) => !isHeld(place));
    for (const place of choose(free, all)) await rename(place, `${place}.${Date.now()}.gone`);
  });
  for (const place of places()) if (place.endsWith('.gone')) await removeAll(place).catch(() => {});
}

const prune = () =>
  discard((free, all) => {
    const idleFor = (place: string) => ageOf(join(place, 'origin'));
    const isOrphan = (place: string) => !existsSync(readText(join(place, 'origin')) ?? '');
    return free
      .sort((a, b) => idleFor(b) - idleFor(a))
      .filter((place, at) => at < all.length - IN_ALL || idleFor(place) > KEPT_MS || isOrphan(place));
  });

const placesOf = (folder: string) =>
  Array.from({ length: PER_FOLDER }, (_, number) => join(pool(), `${digest(realPath(folder))}-${number}`));

const claim = (folder: string) =>
  withLock(join(pool(), 'pool'), async () => {
    const place = placesOf(folder).find((each) => !isHeld(each));
    if (!place) return undefined;
    mkdirSync(place, { recursive: true, mode: 0o700 });
    writeFileSync(join(place, 'owner'), `${process.pid}`);
    writeFileSync(join(place, 'origin'), folder);
    return place;
  });

export async function inPlace<T>(
  folder: string,
  signal: AbortSignal | undefined,
  job: (place: string) => Promise<T>,
): Promise<T> {
  for (const deadline = Date.now() + PATIENCE_MS; Date.now() < deadline; await sleep(200, undefined, { signal })) {
    const place = await claim(folder);
    if (!place) continue;
    try {
      await prune();
      return await job(place);
    } finally {
      rmSync(join(place, 'owner'), { force: true });
    }
  }
  throw new Refusal(`All ${PER_FOLDER} scratch copies of ${folder} stayed busy.`);
}

/** Removes the scratch copies of a folder, but for any in use. */
export async function dropCopies(folder: string): Promise<void> {
  if (existsSync(pool())) await discard((free) => free.filter((place) => placesOf(folder).includes(place)));
}
