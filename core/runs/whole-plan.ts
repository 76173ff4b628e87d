import { pathsThatWere } from '../checkpoints/changes.ts';
import { mayHaveMoved, newFailures } from '../checks/compare.ts';
import { couldNotRun, passed, type Receipt } from '../checks/receipt.ts';
import type { Caller } from '../checks/run.ts';
import type { Project } from '../project.ts';
import type { Doubt } from '../proof/types.ts';
import { codeSpan, listOf, unique } from '../text/format.ts';
import { baselineOf } from './baseline.ts';
import { type Board, folderOf } from './board.ts';
import { treeOf } from './checkpoints.ts';
import { withOriginalJudges } from './original-judges.ts';
import type { Review } from './record.ts';

/** A plan-wide command that stands in the way. `broken` names what newly fails in one that was red before. */
export interface Obstacle {
  failure: Receipt;
  broken?: string[];
}

/** What a command that does not pass at the end means, given its result before the run and the files since deleted. */
export function againstBaseline(
  before: Receipt | undefined,
  failure: Receipt,
  gone: string[] = [],
): Obstacle | Doubt | undefined {
  if (!before || passed(before) || couldNotRun(before) || couldNotRun(failure)) return { failure };
  const added = newFailures(before, failure);
  if (added?.length === 0) return undefined;
  const broken = added?.filter((name) => !mayHaveMoved(name, before, gone));
  if (broken?.length) return { failure, broken };
  if (added) {
    const detail = `${listOf(added, 5)} failed before the run in a file that is gone, or else is a new failure of the same name.`;
    return { kind: 'not-compared', detail };
  }
  return {
    kind: 'not-compared',
    detail: `${codeSpan(failure.command)} failed before the run and still does. Its output cannot be compared test by test, so a new failure could be hidden in it.`,
  };
}

async function deletedInRun(project: Project, board: Board): Promise<string[]> {
  const [folder, first] = [folderOf(project, board), board.run.checkpoints?.first?.tree];
  const last = first && (await treeOf(project, folder));
  return first && last ? pathsThatWere('deleted', folder, first, last) : [];
}

/** Judges the plan-wide results against the baseline, and then with the run's original judges. */
export async function reviewWholePlan(
  project: Project,
  caller: Caller,
  board: Board,
  final: Receipt[],
): Promise<Obstacle | Review> {
  const doubts: Doubt[] = [];
  const failing = final.filter((each) => !passed(each));
  const gone = failing.length ? await deletedInRun(project, board) : [];
  for (const receipt of failing) {
    const before = couldNotRun(receipt) ? undefined : await baselineOf(project, caller, board, receipt.command);
    const meaning = againstBaseline(before, receipt, gone);
    if (meaning && 'failure' in meaning) return meaning;
    if (meaning) doubts.push(meaning);
  }
  // The plan-wide commands may only build, so the tasks' own checks are judged too.
  const all = [...final, ...board.tasks.flatMap(({ record }) => record.receipts ?? [])];
  const judged = [...new Map(all.map((receipt) => [receipt.command, receipt])).values()];
  const original = await withOriginalJudges(project, caller, board, folderOf(project, board), judged);
  const { planWide = [], baseline = [] } = board.run;
  const removed = unique([...planWide, ...baseline.map(({ command }) => command)]).filter(
    (command) => !final.some((receipt) => receipt.command === command),
  );
  return { ...original, doubts: [...doubts, ...original.doubts], removed };
}
