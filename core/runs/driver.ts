import { Refusal } from '../errors.ts';
import { type Project, stateDocument } from '../project.ts';
import { isAlive } from '../storage/alive.ts';
import { readDocument } from '../storage/document.ts';
import { statOf } from '../storage/files.ts';
import { idAsName } from '../storage/names.ts';
import { shellQuote } from '../text/format.ts';
import type { Run } from './record.ts';

/** `oh-my-claude run` owns a run as a session does, under an id of its own. This is how the rest of the plugin knows it. */

const PREFIX = 'unattended-';

export const newDriverId = (): string => PREFIX + crypto.randomUUID();
export const isDriver = (owner: string | undefined): owner is string => owner?.startsWith(PREFIX) === true;

/** An agent that a driver started. Nobody is there to answer it. */
export const isUnattended = ({ session }: { session: string }): boolean => isDriver(session);

export interface Hired {
  session: string;
  agentId: string;
  agentType: string;
}

/** Tells the hooks of a `claude -p` whose agent it is, since the host shows it to them as a main thread. */
export const AGENT_VARIABLE = 'OH_MY_CLAUDE_AGENT';

export const asVariable = ({ session, agentId, agentType }: Hired): string => `${session} ${agentId} ${agentType}`;

export function hiredAs(): Hired | undefined {
  const [session, agentId, ...type] = (process.env[AGENT_VARIABLE] ?? '').split(' ');
  return isDriver(session) && agentId ? { session, agentId, agentType: type.join(' ') } : undefined;
}

/** `.sisyphus/runs/drivers/ID.json`, which a driver touches for as long as it lives. */
export interface Presence {
  pid: number;
  startedAt: string;
  /** What is happening, by the task's id. The empty id is the whole plan. */
  doing: Record<string, string>;
  /** When a usage limit lifts. */
  waitingUntil?: string;
}

export const presenceDocument = (project: Project, driver: string) =>
  stateDocument<Presence>(project, `runs/drivers/${idAsName(driver)}.json`, { pid: 0, startedAt: '', doing: {} });

/** After a reboot, its pid may be another program's. */
const SILENT_MS = 30_000;

/** The driver that has this run, if it is alive. */
export function liveDriver(project: Project, { owner }: Pick<Run, 'owner'>): (Presence & { id: string }) | undefined {
  if (!isDriver(owner)) return undefined;
  const document = presenceDocument(project, owner);
  if (Date.now() - (statOf(document.file)?.mtimeMs ?? 0) > SILENT_MS) return undefined;
  const presence = readDocument(document);
  return isAlive(presence.pid) ? { ...presence, id: owner } : undefined;
}

/** A run is never taken from a driver that lives. */
export function requireNoDriver(project: Project, { name, run }: { name: string; run: Run }, asker?: string): void {
  const driver = liveDriver(project, run);
  if (!driver || driver.id === asker) return;
  const plan = shellQuote(name);
  throw new Refusal(
    `"${name}" is already running unattended, as process ${driver.pid}. "oh-my-claude attach ${plan}" shows it, and "oh-my-claude stop ${plan}" pauses it.`,
  );
}
