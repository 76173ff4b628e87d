import { join } from 'node:path';
import { changesBetween } from './changes.ts';
import { lstatOf } from './write-out.ts';

export const isIgnoreFile = (path: string): boolean => /(?:^|\/)\.gitignore$/.test(path);

/** A file that an edit to `.gitignore` has only brought into view, such as the user's `.env`, is nobody's work. */
export async function withoutUncovered(
  folder: string,
  from: string,
  to: string,
  paths: string[],
  since: string,
): Promise<string[]> {
  if (!paths.some(isIgnoreFile)) return paths;
  const wasThere = (path: string) => (lstatOf(join(folder, path))?.ctimeMs ?? Number.NaN) < Date.parse(since);
  const changes = await changesBetween(folder, from, to);
  return changes.filter(({ path, status }) => status !== 'added' || !wasThere(path)).map(({ path }) => path);
}
