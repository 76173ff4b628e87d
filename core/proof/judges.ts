import { changesBetween, withFilesFrom } from '../checkpoints/changes.ts';

export const isJudge = (path: string): boolean =>
  /(?:^|\/)(?:__tests__|tests?|spec)\/|[._-](?:test|spec)\.\w+$|(?:^|\/)(?:test_[^/]*|conftest)\.py$/.test(path);

/** New source with the judges of `before`. Undefined if no existing judge changed or went. */
export async function withOldJudges(
  folder: string,
  before: string,
  after: string,
  _commands: string[],
): Promise<{ tree: string; files: string[] } | undefined> {
  const changes = await changesBetween(folder, before, after);
  const files = changes.filter(({ path, status }) => status !== 'added' && isJudge(path)).map(({ path }) => path);
  return files.length ? { tree: await withFilesFrom(folder, after, before, files), files } : undefined;
}
