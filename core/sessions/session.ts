import { type Project, stateDocument, updateState } from '../project.ts';
import { readDocument } from '../storage/document.ts';
import { idAsName } from '../storage/names.ts';

export type Mode = 'planning' | 'orchestrating' | 'ultrawork';

/** Who is making a tool call. */
export interface Actor {
  session: string;
  /** Present only inside a subagent. */
  agentId?: string;
  agentType?: string;
}

export interface Nudges {
  /** Since the last human prompt. */
  total: number;
  /** Since `progress` last changed. */
  stalled: number;
  progress: string;
}

/** `.sisyphus/sessions/ID.json`. A session that never entered a mode has no file. */
export interface Session {
  mode?: Mode;
  /** The plan that it runs. */
  plan?: string;
  planning?: { draft: string; request: string; reviews: number; saved?: string };
  /** The user pressed Esc or declined a dialog, and work has not been resumed since. */
  interrupted?: boolean;
  nudges?: Nudges;
  /** The workers' results that a turn was last allowed to end for. */
  awaited?: string;
  /** The open items of the host's to-do list, by id. */
  todos?: Record<string, string>;
  /** Something to tell this session when it is next heard from. */
  notice?: string;
}

const sessionDocument = (project: Project, id: string) =>
  stateDocument<Session>(project, `sessions/${idAsName(id)}.json`, {});

export const readSession = (project: Project, id: string): Session => readDocument(sessionDocument(project, id));

export const changeSession = <R>(project: Project, id: string, change: (session: Session) => R): Promise<R> =>
  updateState(project, sessionDocument(project, id), change);

export function leaveMode(session: Session): void {
  for (const key of ['mode', 'plan', 'planning', 'interrupted', 'nudges', 'awaited', 'todos', 'notice'] as const)
    delete session[key];
}

export async function holdWork(project: Project, id: string): Promise<void> {
  const { mode } = readSession(project, id);
  if (mode && mode !== 'planning')
    await changeSession(project, id, (session) => Object.assign(session, { interrupted: true }));
}

export async function resumeWork(project: Project, id: string): Promise<void> {
  if (readSession(project, id).interrupted) await changeSession(project, id, (session) => delete session.interrupted);
}

/** What the plugin has to say about an event. */
export interface Message {
  toModel?: string;
  toUser?: string;
}
