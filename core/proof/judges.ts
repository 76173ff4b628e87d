import { forOldJudges } from './judges/old-commands.ts';
import { partChange, pathsOf } from './judges/parting.ts';
import { oldJudgesTree } from './judges/trees.ts';

export { isJudge } from './judges/names.ts';

export interface OldJudges {
  tree: string;
  /** The judges that differ. */
  files: string[];
  /** A command as it applies to them. */
  applied(command: string): string;
}

/**
 * The source of `after` with the judges of `before`. Undefined if no existing judge changed or went.
 * A Refusal where a file's tests cannot be parted from its source.
 */
export async function withOldJudges(
  folder: string,
  before: string,
  after: string,
  commands: string[],
): Promise<OldJudges | undefined> {
  const parted = await partChange(folder, before, after, commands);
  const files = pathsOf(parted.files.filter(({ altersJudges }) => altersJudges));
  return files.length
    ? { tree: await oldJudgesTree(parted), files, applied: (command) => forOldJudges(command, parted) }
    : undefined;
}
