import { fingerprint } from '../checks/fingerprint.ts';
import { couldNotRun, failureIn, type Receipt } from '../checks/receipt.ts';
import { type Caller, requireApproval, runCommand, runUntilFailure } from '../checks/run.ts';
import { Refusal } from '../errors.ts';
import type { Project } from '../project.ts';
import type { Doubt } from '../proof/types.ts';
import { type Board, folderOf, type LiveTask, readBoard, sameCommands, sameTask } from './board.ts';
import { measure, onlyOthersChanged, startOf } from './change.ts';
import { changeBoard } from './change-board.ts';
import { keepCheckpoints, treeOf } from './checkpoints.ts';
import { disturbers } from './disturbance.ts';
import { requireOwner } from './ownership.ts';
import type { Check } from './record.ts';
import { proofOf } from './task-proof.ts';

/** What a check comes to. Only `failed` is the work's fault. */
export type Outcome =
  | { kind: 'passed' }
  | { kind: 'doubted'; doubts: Doubt[] }
  | { kind: 'failed'; failure: Receipt }
  | { kind: 'could-not-run'; failure: Receipt }
  | { kind: 'disturbed'; failure: Receipt; by: string[] };

export function outcomeIn({ receipts, proof, disturbedBy }: Check): Outcome {
  const failure = failureIn(receipts);
  if (!failure) {
    const isSettled = !proof?.doubts.length || ('accepted' in proof && Boolean(proof.accepted));
    return isSettled ? { kind: 'passed' } : { kind: 'doubted', doubts: proof.doubts };
  }
  if (couldNotRun(failure)) return { kind: 'could-not-run', failure };
  return disturbedBy ? { kind: 'disturbed', failure, by: disturbedBy } : { kind: 'failed', failure };
}

/** The task in a later reading of its plan, as long as it still asks for the checks that were run. */
export function stillChecking(board: Board, task: LiveTask): LiveTask {
  const fresh = sameTask(board, task);
  if (fresh && sameCommands(fresh.verify, task.verify)) return fresh;
  throw new Refusal(
    `The checks of task ${task.id} were edited while they ran, so nothing was recorded. Call boulder_update again.`,
  );
}

async function stillHolds(
  board: Board,
  task: LiveTask,
  folder: string,
  check: Check,
  present: Check['settled'],
): Promise<boolean> {
  const { receipts, commands, expect, settled } = check;
  if (failureIn(receipts) || !sameCommands(commands, task.verify) || expect !== task.proof) return false;
  if (settled.fingerprint === present.fingerprint) return true;
  return Boolean(
    settled.tree && present.tree && (await onlyOthersChanged(board, task, folder, settled.tree, present.tree)),
  );
}

/**
 * Runs a task's checks in place and, if they pass, its trials. It keeps the result, and counts nothing against the task.
 * A pass is reused for as long as the task's own files and checks stay as they were.
 */
export async function checkTask(project: Project, caller: Caller, board: Board, task: LiveTask): Promise<Check> {
  requireApproval(project, caller, task.verify);
  const folder = folderOf(project, board);
  const look = async (): Promise<Check['settled']> => {
    const [tree, print] = await Promise.all([treeOf(project, folder), fingerprint(folder)]);
    return { tree, fingerprint: print };
  };
  const present = await look();
  const after = present.tree;
  const base = startOf(board, task, folder);
  const keep = (check: Check) =>
    changeBoard(project, board.name, (current, apply) => {
      requireOwner(project, current, caller.session);
      apply(stillChecking(current, task), { is: 'checked', check, from: base });
    });

  const earlier = task.record.check;
  const holds = earlier && (await stillHolds(board, task, folder, earlier, present));
  if (holds && earlier.proof && earlier.settled.tree === after) return earlier;
  let check: Check;
  if (holds) check = { ...earlier, settled: present };
  else {
    const change = after ? await measure(board, task, folder, after) : undefined;
    const receipts = await runUntilFailure(task.verify, (command) => runCommand(project, caller, folder, command));
    check = { commands: task.verify, expect: task.proof, receipts, change, settled: await look() };
  }
  const { kind } = outcomeIn(check);
  const place = { folder, after: check.change?.after ?? after, base };
  try {
    if (kind === 'failed')
      check.disturbedBy = await disturbers(project, caller, readBoard(project, board.name), task, folder, check);
    if (kind === 'passed') check.proof ??= await proofOf(project, caller, task, check, place);
  } finally {
    // If time ran out in the trials, the receipts are still of use.
    await keep(check);
  }
  await keepCheckpoints(project, board.name);
  return check;
}
