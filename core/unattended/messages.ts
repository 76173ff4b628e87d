import { maskerFor } from '../checks/secrets.ts';
import { Refusal } from '../errors.ts';
import type { Project } from '../project.ts';
import { findTask, type LiveTask } from '../runs/board.ts';
import { changeBoard } from '../runs/change-board.ts';

/** The user's messages stay in a task's record, for each of its workers and for its reviewer. */

export const messagesOf = ({ record }: LiveTask): string[] => (record.messages ?? []).map(({ text }) => text);

export const unheardBy = ({ record }: LiveTask): string[] =>
  (record.messages ?? []).flatMap(({ text, heard }) => (heard ? [] : text));

export function requireOpen({ id, status }: LiveTask): void {
  if (status === 'done') throw new Refusal(`Task ${id} is done, so it has no worker to tell.`);
}

/** A message that no worker has `heard` opens a blocked task again. Says what came of it. */
export async function keepMessage(
  project: Project,
  plan: string,
  id: string,
  words: string,
  heard = false,
): Promise<string> {
  const text = (await maskerFor([project.root]))(words);
  let news = '';
  await changeBoard(project, plan, (board, apply) => {
    const task = findTask(board, id);
    if (!heard) requireOpen(task);
    const reopens = !heard && task.status === 'blocked';
    apply(task, { is: 'told', text, heard });
    if (reopens) apply(task, { is: 'set', status: 'pending', note: task.record.note });
    news = reopens ? `Task ${task.id} is open again.` : `Kept for task ${task.id}.`;
  });
  return news;
}
