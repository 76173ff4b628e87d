import { withFilesFrom } from '../checkpoints/changes.ts';
import { formatOf } from '../proof/judges/formats.ts';
import { isJudge, isTest } from '../proof/judges/names.ts';
import { type ChangedFile, isTooling, partChange } from '../proof/judges/parting.ts';
import { addsRunnerSettings } from '../proof/judges/trees.ts';
import { addsFocus, mayBeWeaker } from '../proof/judges/weaker.ts';
import { type Board, oldestFirst } from './board.ts';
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

/** `tree` with the later changes to judges that were declared or accepted, and the helpers that those may need. */
async function amended(folder: string, tree: string, later: Change[]): Promise<string> {
  const helpers: string[] = [];
  let result = tree;
  for (const { after, files, unclaimed, changesTests } of later) {
    if (changesTests)
      result = await withFilesFrom(folder, result, after, [...helpers, ...files, ...unclaimed.filter(isJudge)]);
    helpers.push(...files.filter((file) => isJudge(file) && !isTest(file)));
  }
  return result;
}

/** What may have weakened a task's judges since: edits to them, or to the settings under which all tests run. */
async function threatTo(folder: string, { files }: Change, { tree, commands }: Agreed, last: string) {
  const own = files.filter((file) => isJudge(file) || formatOf(file));
  const changed = own.length ? await pathsBetween(folder, tree, last) : [];
  if (!changed.some((path) => isJudge(path) || formatOf(path))) return undefined;
  const parted = await partChange(folder, tree, last, commands);
  if (parted.files.some((file) => own.includes(file.path) && mayBeWeaker(file))) return 'edits';
  const actsOnAll = (file: ChangedFile) =>
    (file.altersJudges && isTooling(file)) || addsRunnerSettings(file) || addsFocus(file);
  return parted.files.some(actsOnAll) ? 'settings' : undefined;
}

/** Tasks often add cases to one file in turn, or share one command, and neither is worth a run for each of them. */
export async function* agreedJudges(board: Board, folder: string, start: Agreed, last: string): AsyncGenerator<Agreed> {
  const accepted = board.tasks
    .toSorted(oldestFirst)
    .flatMap(({ record, verify }) => (record.changes ?? []).map((change) => ({ ...change, verify })));
  yield { ...start, tree: await amended(folder, start.tree, accepted) };
  const tried = new Set<string>();
  for (const [at, change] of [...accepted.entries()].reverse()) {
    const agreed = { tree: change.after, commands: change.verify };
    const threat = await threatTo(folder, change, agreed, last);
    const check = change.verify.join('\n');
    if (!threat || (threat === 'settings' && tried.has(check))) continue;
    tried.add(check);
    yield { ...agreed, tree: await amended(folder, change.after, accepted.slice(at + 1)) };
  }
}
