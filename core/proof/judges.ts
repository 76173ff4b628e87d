import { type Parted, partChange } from './judges/parting.ts';
import { oldJudgesTree } from './judges/trees.ts';
import { judgesInQuestion } from './judges/weaker.ts';

export { isJudge } from './judges/names.ts';

export interface OldJudges {
  tree: string;
  /** The judges that differ. */
  files: string[];
  parted: Parted;
}

/**
 * The source of `after` with the judges of `before`. Undefined if no judge is in question.
 * A Refusal where a file's tests cannot be parted from its source.
 */
export async function withOldJudges(
  folder: string,
  before: string,
  after: string,
  commands: string[],
): Promise<OldJudges | undefined> {
  const parted = await partChange(folder, before, after, commands);
  const files = judgesInQuestion(parted);
  return files.length ? { tree: await oldJudgesTree(parted), files, parted } : undefined;
}
