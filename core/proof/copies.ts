import { rm } from 'node:fs/promises';
import { userPath } from '../storage/places.ts';
import { digest } from '../text/format.ts';

/** Removes the scratch copies of a folder. */
export const dropCopies = (folder: string): Promise<void> =>
  rm(userPath('cache', 'copies', digest(folder)), { recursive: true, force: true });
