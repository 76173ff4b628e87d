import { appendFileSync, mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { idAsName } from '../storage/names.ts';
import { userPath } from '../storage/places.ts';

/** Short-lived notes on a session. They are kept outside the project, which an idle plugin never writes to. */

export const activityPath = (session: string, name: string): string =>
  userPath('cache', `session-${idAsName(session)}`, name);

export function writePrivate(file: string, text: string, flag = 'a'): void {
  mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
  appendFileSync(file, text, { flag, mode: 0o600 });
}
