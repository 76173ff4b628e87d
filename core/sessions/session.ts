import { type Project, stateDocument, updateState } from '../project.ts';
import { readDocument } from '../storage/document.ts';
import { idAsName } from '../storage/names.ts';
import type { Interview } from '../team/interview.ts';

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
  /** One of them answered a question to the user, and no work has been done since. */
  asked?: boolean;
}

/** `.sisyphus/sessions/ID.json`. A session that never entered a mode has no file. */
export interface Session {
  mode?: Mode;
  /** The plan that it runs. */
  plan?: string;
  planning?: { draft: string; request: string; reviews: number; saved?: string; interview?: Interview };
  /** The user pressed Esc or declined a dialog, and has not spoken since, nor has work been resumed. */
  interrupted?: boolean;
  /** The user has spoken since the last command to run, so only work earns a reminder. Whether some has been done. */
  sinceUser?: 'work' | 'no work';
  /** What keeps it from its work, in words for the user. */
  hold?: string;
  nudges?: Nudges;
  /** The workers' results that a turn was last allowed to end for. */
  awaited?: string;
  /** The queued command that a turn was last allowed to end for. */
  queued?: string;
  /** The open items of the host's to-do list, by id. */
  todos?: Record<string, string>;
  /** By worker: when it was last sent a message, and whether that may have passed on what the user said. */
  messaged?: Record<string, { at: string; relayed: boolean }>;
  /** Something to tell this session when it is next heard from. */
  notice?: string;
  /** The agents whose work was called off, and whether the user has spoken since. It outlasts the mode. */
  dismissed?: { agents: string[]; userSpoke?: boolean };
}

const sessionDocument = (project: Project, id: string) =>
  stateDocument<Session>(project, `sessions/${idAsName(id)}.json`, {});

export const readSession = (project: Project, id: string): Session => readDocument(sessionDocument(project, id));

export const changeSession = <R>(project: Project, id: string, change: (session: Session) => R): Promise<R> =>
  updateState(project, sessionDocument(project, id), change);

const OF_A_MODE = [
  'mode',
  'plan',
  'planning',
  'interrupted',
  'sinceUser',
  'hold',
  'nudges',
  'awaited',
  'queued',
  'todos',
  'messaged',
  'notice',
] as const;

export function leaveMode(session: Session): void {
  for (const key of OF_A_MODE) delete session[key];
}

export const isRunning = ({ mode }: Session): boolean => mode === 'orchestrating' || mode === 'ultrawork';

/** Sets fields of a session that is running work. Other sessions are left as they are, and get no file. */
export async function noteInRun(project: Project, id: string, fields: Session): Promise<void> {
  const present = readSession(project, id);
  const differs = Object.entries(fields).some(([key, value]) => present[key as keyof Session] !== value);
  if (isRunning(present) && differs) await changeSession(project, id, (session) => Object.assign(session, fields));
}

/** Comes before one of the plugin's dialogs, since no hook hears of a no. */
export const holdWork = (project: Project, id: string): Promise<void> =>
  noteInRun(project, id, { interrupted: true, hold: 'Waiting for your yes in a dialog.' });

/** Claude has done work: it has delegated, started or accepted a task. Reading and talking are not work. */
export function resumeWork(project: Project, id: string): Promise<void> {
  const { sinceUser, nudges } = readSession(project, id);
  return noteInRun(project, id, {
    interrupted: undefined,
    hold: undefined,
    sinceUser: sinceUser && 'work',
    nudges: nudges?.asked ? { ...nudges, asked: undefined } : nudges,
  });
}

/** What the plugin has to say about an event. */
export interface Message {
  toModel?: string;
  toUser?: string;
}
