import { Refusal } from '../errors.ts';
import type { Project } from '../project.ts';
import { baseForWorker } from './base.ts';
import { type Board, findTask, folderOf, type LiveTask, readBoard } from './board.ts';
import { changeBoard } from './change-board.ts';
import { keepCheckpoints, noteCheckpoint, takeCheckpoint } from './checkpoints.ts';
import type { Worker } from './record.ts';
import { whyNotReady } from './schedule.ts';
import type { TaskEvent } from './task-life.ts';

function requireReady(project: Project, board: Board, id: string): LiveTask {
  const task = findTask(board, id);
  const why = whyNotReady(board, task, project.config);
  if (why) throw new Refusal(`Task ${task.id} is not ready: ${why}.`);
  return task;
}

/** Hands a task to a worker, if it is ready, and takes the checkpoint that its work is measured from. */
export async function delegate(
  project: Project,
  board: Board,
  id: string,
  worker: Pick<Worker, 'agent' | 'model' | 'id' | 'call'>,
): Promise<Board> {
  const ready = requireReady(project, board, id);
  const checkpoint = await takeCheckpoint(project, folderOf(project, board));
  const from = await baseForWorker(board, ready, checkpoint);
  const after = await changeBoard(project, board.name, (current, apply) => {
    const task = requireReady(project, current, id);
    noteCheckpoint(current.run, checkpoint);
    apply(task, { is: 'delegated', worker: { ...worker, task: task.id }, from });
  });
  await keepCheckpoints(project, board.name);
  return after;
}

/** A worker, by its own id, by the tool call that started it, or failing that by the tag that it was started with. */
export type WorkerKey = Pick<Worker, 'id' | 'call' | 'task'>;

export const taskOfWorker = ({ tasks }: Board, { id, call, task }: WorkerKey): LiveTask | undefined =>
  tasks.find(
    ({ record: { worker } }) =>
      (id && worker?.id === id) || (worker?.call ? worker.call === call : task && worker?.task === task),
  );

/** Records something that has happened to this worker's task, if it has one. */
export async function noteOnWorker(
  project: Project,
  plan: string,
  worker: WorkerKey,
  event: TaskEvent,
): Promise<Board> {
  const present = readBoard(project, plan);
  if (!taskOfWorker(present, worker)) return present;
  return changeBoard(project, plan, (board, apply) => {
    const task = taskOfWorker(board, worker);
    if (task) apply(task, event);
  });
}
