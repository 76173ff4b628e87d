import type { Project } from '../core/project.ts';
import { changeSession } from '../core/sessions/session.ts';
import { type Fields, fields, records, text } from './input.ts';

export const TODO_TOOLS = ['TodoWrite', 'TaskCreate', 'TaskUpdate'];

const isOpen = (status: unknown) => status !== 'completed' && status !== 'deleted';

/** Follows the host's to-do list, where it has one, so that Stop knows what is open. */
export function trackTodos(project: Project, id: string, tool: string, input: Fields, response: Fields): Promise<void> {
  return changeSession(project, id, (session) => {
    // With no plan, the list is the only sign of work.
    if (session.sinceUser && !session.plan) session.sinceUser = 'work';
    if (tool === 'TodoWrite') {
      session.todos = Object.fromEntries(
        records(input.todos).flatMap((todo, index) => (isOpen(todo.status) ? [[index, text(todo.content)]] : [])),
      );
      return;
    }
    const key = text(input.taskId) || text(fields(response.task).id);
    session.todos ??= {};
    if (!isOpen(input.status)) delete session.todos[key];
    else if (tool === 'TaskCreate' || input.status)
      session.todos[key] = text(input.subject) || (session.todos[key] ?? `to-do ${key}`);
  });
}
