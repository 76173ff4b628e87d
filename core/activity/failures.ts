import { readText } from '../storage/files.ts';
import { activityPath, writePrivate } from './files.ts';

/** Failed checks after edits are counted against the commit that they came after, so a new commit resets the count. */
export const recordFailure = (session: string, commit = 'none'): void =>
  writePrivate(activityPath(session, `failures-${commit}`), '.');
export const failureCount = (session: string, commit = 'none'): number =>
  readText(activityPath(session, `failures-${commit}`))?.length ?? 0;
