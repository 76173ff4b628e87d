import type { Receipt } from '../checks/receipt.ts';
import { Refusal } from '../errors.ts';
import { idKey } from '../plans/ids.ts';
import { findPlan, type PlanFile, planPath, readPlanFile } from '../plans/store.ts';
import type { Plan, Task } from '../plans/types.ts';
import type { Project } from '../project.ts';
import type { Proof } from '../proof/types.ts';
import { readDocument } from '../storage/document.ts';
import { isCheckout } from '../storage/paths.ts';
import { clip, listOf } from '../text/format.ts';
import { followTasks, goneKey, isOfAnotherPlan, pairUp } from './identity.ts';
import { blankRun, isUnderWay, type Run, runDocument, type TaskRecord } from './record.ts';

export type Status = 'pending' | 'in_progress' | 'done' | 'blocked';
/** Its checks passed; it has none, and a note says why it is done; or someone ticked its box by hand. */
export type Evidence = 'verified' | 'unchecked' | 'unverified';

/** What was shown of a done task, and the reason for which any doubts were overridden. */
export type Shown = Proof & { accepted?: string };

export interface LiveTask extends Task {
  status: Status;
  evidence?: Evidence;
  /** Present once it is done. `Task.proof` is only what the plan expects. */
  shown?: Shown;
  record: TaskRecord;
}

/** A plan together with its run. Where the two disagree on a tick, the plan file is right. */
export interface Board {
  name: string;
  file: string;
  plan: Plan;
  run: Run;
  tasks: LiveTask[];
  done: number;
}

export const sameCommands = (a: string[], b: string[]): boolean =>
  a.length === b.length && a.every((command, index) => command === b[index]);

function evidenceOf(task: Task, { receipts }: TaskRecord): Evidence {
  if (
    !receipts ||
    !sameCommands(
      receipts.map(({ command }) => command),
      task.verify,
    )
  )
    return 'unverified';
  return receipts.length ? 'verified' : 'unchecked';
}

function shownOf({ verify }: Task, { proof }: TaskRecord, evidence: Evidence): Shown {
  if (proof && evidence !== 'unverified' && sameCommands(proof.commands, verify)) return proof;
  const reasons = {
    verified: 'Its checks were not put to the trials.',
    unchecked: 'It has no check.',
    unverified: 'It was ticked by hand.',
  };
  return { proof: 'unproven', doubts: [], reason: reasons[evidence] };
}

/** The stored run, as it bears on the plan that is in the file now. */
const runFor = (stored: Run, plan: Plan): Run =>
  isOfAnotherPlan(stored, plan)
    ? blankRun()
    : { ...stored, tasks: followTasks(stored.tasks, plan.tasks, stored.plan?.tasks) };

export function toBoard({ name, file, plan }: PlanFile, stored: Run): Board {
  const run = runFor(stored, plan);
  const tasks = plan.tasks.map((task): LiveTask => {
    const record = run.tasks[task.key] ?? {};
    if (task.mark === 'done') {
      const evidence = evidenceOf(task, record);
      return { ...task, record, status: 'done', evidence, shown: shownOf(task, record, evidence) };
    }
    const open = record.inProgress && run.state === 'running' ? 'in_progress' : 'pending';
    return { ...task, record, status: task.mark === 'blocked' ? 'blocked' : open };
  });
  return { name, file, plan, run, tasks, done: tasks.filter(({ status }) => status === 'done').length };
}

export function readBoard(project: Project, given: string): Board {
  const name = findPlan(project, given);
  const source = readPlanFile(planPath(project, name));
  const garbled = source.plan.findings.find(({ rule }) => rule === 'encoding');
  if (garbled) project.warnings.add(`${source.file}:${garbled.line}: ${garbled.message}`);
  return toBoard(source, readDocument(runDocument(project, name)));
}

/** The same task, in another reading of its plan. If its record found no task to follow, a look-alike is not it. */
export function sameTask({ tasks, run }: Board, was: Task): LiveTask | undefined {
  const [found] = pairUp([was], tasks).keys();
  return run.tasks[goneKey(was.title)] && found?.title !== was.title ? undefined : found;
}

export function findTask(board: Board, id: string): LiveTask {
  const task = board.tasks.find((each) => idKey(each.id) === idKey(id));
  if (task) return task;
  const ids = listOf(
    board.tasks.map((each) => each.id),
    30,
  );
  throw new Refusal(`The plan "${board.name}" has no task ${clip(id, 40)}. Use one of its ids: ${ids}.`);
}

export const withStatus = (board: Board, status: Status): LiveTask[] =>
  board.tasks.filter((task) => task.status === status);
export const oldestFirst = (a: LiveTask, b: LiveTask): number =>
  (a.record.finishedAt ?? '').localeCompare(b.record.finishedAt ?? '');
export const progressOf = (board: Board): string => `${board.done}/${board.tasks.length}`;
export const allDone = (board: Board): boolean => board.tasks.length > 0 && board.done === board.tasks.length;
export const isComplete = (board: Board): boolean => board.run.state === 'complete' && allDone(board);
export const nameTask = (task: Task): string => `task ${task.id} (${clip(task.title, 80)})`;

/** It has open tasks, or a run that `boulder_complete` has not closed. */
export const isUnfinished = (board: Board): boolean =>
  board.tasks.length > 0 && (!allDone(board) || isUnderWay(board.run));

/** The folder in which the run's work is done and checked. */
export function folderOf(project: Project, { run }: Board): string {
  if (!run.worktree) return run.state === 'new' ? project.checkout : project.root;
  if (isCheckout(run.worktree)) return run.worktree;
  throw new Refusal(
    `This run's worktree, ${run.worktree}, is gone. If the plugin made it, worktree_create with the same name restores it from its branch. Otherwise boulder_init moves the run to this checkout.`,
  );
}

/** The plan-wide results, for as long as the completion that they belong to holds. */
export const finalReceipts = (board: Board): Receipt[] => (isComplete(board) && board.run.final) || [];
