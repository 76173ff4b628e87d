import { changesBetween, withFilesFrom } from '../checkpoints/changes.ts';
import { formatOf } from '../proof/judges/formats.ts';
import { isJudge, isSettings, isTest } from '../proof/judges/names.ts';
import { partChange } from '../proof/judges/parting.ts';
import { mayBeWeaker } from '../proof/judges/weaker.ts';
import type { Board } from './board.ts';
import { pathsBetween } from './change.ts';
import type { Change } from './record.ts';

/**
 * The judges that the finished work must still satisfy: those from before the run, and those that each task was
 * accepted with. Each set starts from a tree that really existed, since a test may need a helper of its own age.
 */

export interface Agreed {
  tree: string;
  commands: string[];
}

/** `tree` with what later tasks were entitled to: new settings, and changes to judges that were declared or accepted. */
async function amended(folder: string, tree: string, later: Change[]): Promise<string> {
  const helpers: string[] = [];
  let result = tree;
  for (const { before, after, files, changesTests } of later) {
    if (changesTests) result = await withFilesFrom(folder, result, after, [...helpers, ...files]);
    else if (files.some(isSettings)) {
      const added = (await changesBetween(folder, before, after)).filter(({ status }) => status === 'added');
      result = await withFilesFrom(folder, result, after, added.map(({ path }) => path).filter(isSettings));
    }
    helpers.push(...files.filter((file) => isJudge(file) && !isTest(file)));
  }
  return result;
}

/** Tasks often add cases to one file in turn, and that alone is not worth a run for each. */
async function hasLostGround(folder: string, { files }: Change, agreed: Agreed, last: string): Promise<boolean> {
  const judges = files.filter((file) => isJudge(file) || formatOf(file));
  if (!judges.length || !(await pathsBetween(folder, agreed.tree, last)).some((path) => judges.includes(path)))
    return false;
  const parted = await partChange(folder, agreed.tree, last, agreed.commands);
  return parted.files.some((file) => judges.includes(file.path) && mayBeWeaker(file));
}

export async function* agreedJudges(board: Board, folder: string, start: Agreed, last: string): AsyncGenerator<Agreed> {
  const accepted = board.tasks
    .toSorted((a, b) => (a.record.finishedAt ?? '').localeCompare(b.record.finishedAt ?? ''))
    .flatMap(({ record, verify }) => (record.changes ?? []).map((change) => ({ ...change, verify })));
  yield { ...start, tree: await amended(folder, start.tree, accepted) };
  for (const [at, change] of accepted.entries()) {
    const agreed = { tree: change.after, commands: change.verify };
    if (await hasLostGround(folder, change, agreed, last))
      yield { ...agreed, tree: await amended(folder, change.after, accepted.slice(at + 1)) };
  }
}
