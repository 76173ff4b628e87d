import { Refusal } from '../errors.ts';
import type { Project } from '../project.ts';
import { type Board, changeBoard, findTask } from './board.ts';
import type { Route } from './routing.ts';
import { whyNotReady } from './schedule.ts';

/** Hands a task to a worker, if it is ready. */
export function delegate(project: Project, plan: string, id: string, { agent, model }: Route): Promise<Board> {
  return changeBoard(project, plan, (board, apply) => {
    const task = findTask(board, id);
    const why = whyNotReady(board, task, project.config);
    if (why) throw new Refusal(`Task ${task.id} is not ready: ${why}. boulder_next lists what can start now.`);
    apply(task, { is: 'delegated', agent, model });
  });
}

export async function noteLaunch(project: Project, plan: string, id: string, workerId: string): Promise<void> {
  await changeBoard(project, plan, (board, apply) => apply(findTask(board, id), { is: 'launched', workerId }));
}

/** A message to a task's worker puts that task in progress again. */
export async function continueWorker(project: Project, plan: string, workerId: string): Promise<void> {
  await changeBoard(project, plan, ({ tasks }, apply) => {
    const task = tasks.find(({ record, mark }) => record.worker?.id === workerId && mark === 'open');
    if (task) apply(task, { is: 'continued' });
  });
}
