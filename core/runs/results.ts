import { type Caller, missingApprovals } from '../checks/run.ts';
import type { Project } from '../project.ts';
import { clip } from '../text/format.ts';
import { type Board, folderOf, type LiveTask, readBoard } from './board.ts';
import { measure } from './change.ts';
import { changeBoard } from './change-board.ts';
import { checkTask, type Outcome, outcomeIn } from './check.ts';
import { treeOf } from './checkpoints.ts';
import { noteOnWorker, taskOfWorker, type WorkerKey } from './delegate.ts';
import type { Change, Worker } from './record.ts';
import { type Intervention, saysBlocked, sendBackOver } from './send-back.ts';
import { storable } from './storable.ts';
import { strike, type TaskVerdict } from './update.ts';
import { writtenBy } from './written.ts';

/** The end of a worker: it is checked as it stops, and then its result arrives. Or it is lost. */

const MAX_REPORT = 1500;

/** Checks a worker that is about to stop. Gives the outcome over which it must go on, or nothing to let it go. */
export async function checkAtStop(
  project: Project,
  caller: Caller,
  plan: string,
  workerId: string,
  report: string,
): Promise<Extract<Outcome, { kind: 'failed' | 'doubted' }> | undefined> {
  const board = readBoard(project, plan);
  const task = taskOfWorker(board, { id: workerId });
  if (task?.status !== 'in_progress' || !task.verify.length) return undefined;
  if (saysBlocked(report) || missingApprovals(project, caller, task.verify).length) return undefined;
  const outcome = outcomeIn(await checkTask(project, caller, board, task));
  const over = sendBackOver(outcome, task.record.worker?.sentBack);
  await noteOnWorker(project, plan, { id: workerId }, over ? { is: 'sent back', over } : { is: 'let go' });
  return over && (outcome.kind === 'failed' || outcome.kind === 'doubted') ? outcome : undefined;
}

export interface Returned {
  board: Board;
  task: LiveTask;
  change?: Change;
  intervention?: Intervention;
  /** Absent if it was not checked as it stopped. A failure has been counted; a pass still has to be accepted. */
  outcome?: Exclude<Outcome, { kind: 'failed' }> | Extract<TaskVerdict, { kind: 'failed' }>;
}

async function changeSoFar(project: Project, board: Board, task: LiveTask): Promise<Change | undefined> {
  const folder = folderOf(project, board);
  const tree = task.status !== 'done' && (await treeOf(project, folder));
  return tree ? measure(board, task, folder, tree) : undefined;
}

/** What a worker leaves as its task's own, so that it can later be told from the edits of others. */
const filesOf = (project: Project, board: Board, id: string | undefined, change: Change | undefined) => [
  ...writtenBy(board.run, folderOf(project, board), (agent) => agent === id),
  ...(change?.files ?? []),
];

/** Keeps what a task's worker reported and wrote. Gives nothing for other agents, or for a task that is settled. */
export async function receiveResult(
  project: Project,
  plan: string,
  worker: WorkerKey & { id: string },
  words: string,
  intervention?: Intervention,
): Promise<Returned | undefined> {
  const before = readBoard(project, plan);
  const was = taskOfWorker(before, worker);
  if (!was) return undefined;
  const report = clip((await storable(project, words)) ?? '', MAX_REPORT);
  const check = !intervention && was.record.worker?.busy && was.record.worker.checked ? was.record.check : undefined;
  const change = check ? check.change : await changeSoFar(project, before, was);
  const files = filesOf(project, before, worker.id, change);
  const board = await noteOnWorker(project, plan, worker, { is: 'returned', workerId: worker.id, report, files });
  const task = taskOfWorker(board, worker);
  if (!task || task.status === 'done') return undefined;
  if (!check) return { board, task, change, intervention };
  const outcome = outcomeIn(check);
  if (outcome.kind !== 'failed') return { board, task, change: check.change, outcome };
  const verdict = await strike(project, board, task, check, outcome, true);
  return { board: verdict.board, task: verdict.task, change: check.change, outcome: verdict };
}

/** Frees, with no strike, the tasks whose workers died, were stopped or never started. Gives those tasks. */
export async function loseWorkers(
  project: Project,
  plan: string,
  isLost: (worker: Worker) => boolean,
): Promise<LiveTask[]> {
  const lostOn = ({ tasks }: Board) => tasks.filter(({ record: { worker } }) => worker?.busy && isLost(worker));
  const before = readBoard(project, plan);
  const lost = lostOn(before);
  if (!lost.length) return [];
  const changes = new Map<string, Change | undefined>();
  // A worker that never started has changed nothing.
  for (const task of lost) if (task.record.worker?.id) changes.set(task.key, await changeSoFar(project, before, task));
  await changeBoard(project, plan, (board, apply) => {
    for (const task of lostOn(board))
      apply(task, { is: 'freed', files: filesOf(project, board, task.record.worker?.id, changes.get(task.key)) });
  });
  return lost;
}
