import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { activityPath, writePrivate } from '../core/activity/files.ts';
import { listFolder, readText } from '../core/storage/files.ts';
import { idAsName } from '../core/storage/names.ts';
import { lines } from '../core/text/format.ts';

/** The host folds a tool's result away, and only a hook can speak to the user. So a tool leaves its line for the hook. */

const folderOf = (session: string) => activityPath(session, 'headlines');
const fileOf = (session: string, callId: string) => join(folderOf(session), idAsName(callId));

function take(file: string): string | undefined {
  const line = readText(file);
  rmSync(file, { force: true });
  return line;
}

export const leaveHeadline = (session: string, callId: string, line: string): void =>
  writePrivate(fileOf(session, callId), line, 'w');

export const headlineOf = (session: string, callId: string): string | undefined => take(fileOf(session, callId));

/** A long call is moved to the background, and then ends with a notification in place of its own hook. */
export const leftoverHeadlines = (session: string): string =>
  lines(...listFolder(folderOf(session)).map((name) => take(join(folderOf(session), name))));
