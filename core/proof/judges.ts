import { partChange, pathsOf } from './judges/parting.ts';
import { oldJudgesTree } from './judges/trees.ts';

export { isJudge } from './judges/names.ts';

/**
 * The source of `after` with the judges of `before`, and the judges that differ. Undefined if no existing judge changed
 * or went. A Refusal where a file's tests cannot be parted from its source.
 */
export async function withOldJudges(
  folder: string,
  before: string,
  after: string,
  commands: string[],
): Promise<{ tree: string; files: string[] } | undefined> {
  const parted = await partChange(folder, before, after, commands);
  const files = pathsOf(parted.files.filter(({ altersJudges }) => altersJudges));
  return files.length ? { tree: await oldJudgesTree(parted), files } : undefined;
}
