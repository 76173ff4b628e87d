import { lstatSync } from 'node:fs';
import { join } from 'node:path';
import { isState } from '../checkpoints/snapshot.ts';
import { ancestors, isCheckout } from '../storage/paths.ts';
import { uncommittedFiles } from '../system/git.ts';
import type { Run } from './record.ts';

/** What the user changed while nobody was carrying out a run. Paths are absolute. */

/** With those in submodules. Nothing where there is no git. */
export async function uncommittedIn(folder: string): Promise<string[]> {
  const listed = isCheckout(folder) ? await uncommittedFiles(folder).catch(() => []) : [];
  const files = listed.filter((file) => !isState(file)).map((file) => join(folder, file.replace(/\/$/, '')));
  return [...files, ...(await Promise.all(files.filter(isCheckout).map(uncommittedIn))).flat()];
}

/** A file that is gone has no date, and may have gone at any time. */
function changedAt(file: string): number {
  try {
    return lstatSync(file).ctimeMs;
  } catch {
    return Number.POSITIVE_INFINITY;
  }
}

/** A file's date comes from a coarser clock than ours, and can lag behind it. */
const CLOCK_LAG_MS = 20;

/** A session that just ends leaves no time of pausing, so then all since the start is in question. */
export function usersAmong(uncommitted: string[], run: Run, folder: string): string[] {
  const ofTasks = Object.values(run.tasks).flatMap(({ files = [], changes = [], check }) => [
    ...files,
    ...[...changes, check?.change].flatMap((change) => (change ? [...change.files, ...change.unclaimed] : [])),
  ]);
  const claimed = new Set(ofTasks.map((file) => join(folder, file)));
  const known = new Set(run.resumed?.usersFiles);
  const since = Date.parse(run.pausedAt ?? run.completedAt ?? run.startedAt ?? '') - CLOCK_LAG_MS;
  return uncommitted.filter(
    (file) => known.has(file) || (changedAt(file) >= since && !ancestors(file).some((each) => claimed.has(each))),
  );
}
