import type { Project } from '../core/project.ts';
import { heedUser } from '../core/sessions/prompts.ts';
import type { Message } from '../core/sessions/session.ts';
import { realPath } from '../core/storage/paths.ts';
import { type Fields, text } from './input.ts';
import { TODO_TOOLS, trackTodos } from './todos.ts';

/** After one of the host's own tools that bears on a mode, in the main thread. */
export async function afterHostTool(
  project: Project,
  session: string,
  tool: string,
  input: Fields,
  response: Fields,
): Promise<Message | undefined> {
  if (TODO_TOOLS.includes(tool)) await trackTodos(project, session, tool, input, response);
  if (tool === 'AskUserQuestion') await heedUser(project, session);
  const worktree = tool === 'EnterWorktree' && text(response.worktreePath);
  if (!worktree) return undefined;
  return (await import('../core/sessions/host-worktree.ts')).followSession(project, session, realPath(worktree));
}
