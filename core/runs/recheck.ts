import { couldNotRun, failureIn, type Receipt } from '../checks/receipt.ts';
import { runUntilFailure } from '../checks/run.ts';
import type { Project } from '../project.ts';
import { type Board, type LiveTask, sameTask } from './board.ts';
import { changeBoard } from './change-board.ts';

export interface Regression {
  task: LiveTask;
  failure: Receipt;
}

/** The tasks that were accepted once, but on another tree or with other checks than they have now. */
export const staleTasks = ({ tasks }: Board, tree: string): LiveTask[] =>
  tasks.filter(
    ({ record: { receipts }, evidence }) =>
      receipts !== undefined && (evidence === 'unverified' || receipts.some((receipt) => receipt.tree !== tree)),
  );

/** Reruns these tasks' checks, and gives those that no longer pass. One whose check could not run keeps its tick. */
export async function recheck(
  project: Project,
  name: string,
  stale: LiveTask[],
  run: (command: string) => Promise<Receipt>,
): Promise<Regression[]> {
  if (!stale.length) return [];
  const results = new Map<LiveTask, Receipt[]>();
  for (const task of stale) results.set(task, await runUntilFailure(task.verify, run));
  const regressions: Regression[] = [];
  const after = await changeBoard(project, name, (board, apply) => {
    for (const [was, receipts] of results) {
      const [task, failure] = [sameTask(board, was), failureIn(receipts)];
      if (!task) continue;
      if (failure) regressions.push({ task, failure });
      if (!failure) apply(task, { is: 'confirmed', receipts });
      else if (!couldNotRun(failure)) apply(task, { is: 'regressed', failure });
    }
  });
  return regressions.map(({ task, failure }) => ({ task: sameTask(after, task) ?? task, failure }));
}
