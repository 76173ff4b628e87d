import { forOldJudges } from './judges/old-commands.ts';
import { partChange, pathsOf } from './judges/parting.ts';
import { oldJudgesTree } from './judges/trees.ts';

export { isJudge } from './judges/names.ts';

/**
 * The source of `after` with the judges of `before`, the judges that differ, and each command as it applies to them. Undefined if no existing judge changed
 * or went. A Refusal where a file's tests cannot be parted from its source.
 */
export async function withOldJudges(
  folder: string,
  before: string,
  after: string,
  commands: string[],
): Promise<{ tree: string; files: string[]; applied: (command: string) => string } | undefined> {
  const parted = await partChange(folder, before, after, commands);
  const files = pathsOf(parted.files.filter(({ altersJudges }) => altersJudges));
  return files.length
    ? { tree: await oldJudgesTree(parted), files, applied: (command) => forOldJudges(command, parted) }
    : undefined;
}
