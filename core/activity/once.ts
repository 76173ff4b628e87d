import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { errorCode } from '../errors.ts';
import { idAsName } from '../storage/names.ts';
import { digest } from '../text/format.ts';
import { activityPath, writePrivate } from './files.ts';

/** True only the first time that it is asked about this subject in this session. */
export function isFirstTime(session: string, subject: string): boolean {
  const name = `said-${digest(subject)}`;
  // The subject may well be that the home folder cannot be written to.
  for (const file of [activityPath(session, name), join(tmpdir(), `oh-my-claude-${idAsName(session)}-${name}`)]) {
    try {
      writePrivate(file, '', 'wx');
      return true;
    } catch (error) {
      if (errorCode(error) === 'EEXIST' && (error as NodeJS.ErrnoException).path === file) return false;
    }
  }
  return true;
}
