import { fingerprint } from '../checks/fingerprint.ts';
import { failureIn, passed, type Receipt } from '../checks/receipt.ts';
import { type Caller, onceEach, requireApproval, runUntilFailure } from '../checks/run.ts';
import { Refusal } from '../errors.ts';
import { requireRunnable } from '../plans/errors.ts';
import type { Project } from '../project.ts';
import { listOf } from '../text/format.ts';
import { type Board, changeBoard, findTask, folderOf, type LiveTask, readBoard } from './board.ts';
import { recordCompletion } from './boulder.ts';
import { planWideCommands } from './commands.ts';
import { requireOwner } from './ownership.ts';
import { now, reopen } from './record.ts';

type Runner = (command: string) => Promise<Receipt>;

export interface Regression {
  task: LiveTask;
  failure: Receipt;
}

/** What came of asking to close a run, with the board as it stands afterwards. */
export type Completion = { board: Board } & (
  | { kind: 'complete'; checksWrote: boolean }
  | { kind: 'regressed'; regressions: Regression[] }
  | { kind: 'failed'; failure: Receipt }
);

function requireClosable(project: Project, caller: Caller, board: Board): void {
  if (board.run.state !== 'complete') requireOwner(project, board, caller.session);
  requireRunnable(board.plan, board.file);
  const open = board.tasks.filter(({ status }) => status !== 'done').map(({ id, status }) => `${id} (${status})`);
  if (!open.length) return;
  throw new Refusal(
    `"${board.name}" is not complete. Still open: task ${listOf(open)}. Finish them, or tell the user what is in the way.`,
  );
}

/** It was accepted once, but on another tree or with other checks than it has now. */
const isStale = ({ record, evidence }: LiveTask, tree: string) =>
  record.receipts !== undefined &&
  (evidence === 'unverified' || record.receipts.some((receipt) => receipt.tree !== tree));

/** A run that had been closed is open again once a check fails. */
async function keepOpen(project: Project, name: string): Promise<Board> {
  const board = await changeBoard(project, name, ({ run }) => reopen(run));
  await recordCompletion(project, name, false);
  return board;
}

/** Reruns these tasks' checks, and gives those that have regressed. */
async function recheck(project: Project, name: string, stale: LiveTask[], run: Runner): Promise<Regression[]> {
  const results = new Map<string, Receipt[]>();
  for (const task of stale) results.set(task.key, await runUntilFailure(task.verify, run));
  const regressions: Regression[] = [];
  const board = await changeBoard(project, name, ({ tasks }, apply) => {
    for (const task of tasks) {
      const receipts = results.get(task.key);
      const failure = receipts && failureIn(receipts);
      if (receipts) apply(task, failure ? { is: 'regressed', failure } : { is: 'confirmed', receipts });
      if (failure) regressions.push({ task, failure });
    }
  });
  return regressions.map(({ task, failure }) => ({ task: findTask(board, task.id), failure }));
}

/** Closes a run if everything passes on the tree as it is now. On a closed run, it verifies later changes. */
export async function completeRun(project: Project, caller: Caller, board: Board): Promise<Completion> {
  requireClosable(project, caller, board);
  const { name } = board;
  const folder = folderOf(project, board);
  const staleOn = (tree: string) => readBoard(project, name).tasks.filter((task) => isStale(task, tree));
  const tree = await fingerprint(folder);
  const planWide = await planWideCommands(board, folder);
  const stale = staleOn(tree);
  requireApproval(project, caller, [...stale.flatMap(({ verify }) => verify), ...planWide]);

  const run = onceEach(project, caller, folder);
  let regressions = await recheck(project, name, stale, run);
  if (regressions.length) return { kind: 'regressed', regressions, board: await keepOpen(project, name) };
  const final: Receipt[] = [];
  for (const command of planWide) final.push(await run(command));
  const failedAtStart = ({ command }: Receipt) =>
    board.run.baseline?.some((early) => early.command === command && !passed(early));
  const failure = failureIn(final.filter((receipt) => !failedAtStart(receipt)));
  if (failure) return { kind: 'failed', failure, board: await keepOpen(project, name) };
  // If files changed meanwhile, the tasks get one more pass. No more than one, since the checks may be what writes.
  let verifiedTree = await fingerprint(folder);
  if (verifiedTree !== tree) {
    regressions = await recheck(project, name, staleOn(verifiedTree), onceEach(project, caller, folder));
    if (regressions.length) return { kind: 'regressed', regressions, board: await keepOpen(project, name) };
    verifiedTree = await fingerprint(folder);
  }

  const closed = await changeBoard(project, name, (current) => {
    requireClosable(project, caller, current);
    Object.assign(current.run, { state: 'complete', owner: undefined, completedAt: now(), final, verifiedTree });
  });
  await recordCompletion(project, name, true);
  return { kind: 'complete', board: closed, checksWrote: verifiedTree !== tree };
}
