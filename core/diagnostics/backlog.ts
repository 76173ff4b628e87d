import { renameSync, rmSync, unlinkSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { activityPath, writePrivate } from '../activity/files.ts';
import type { Actor } from '../sessions/session.ts';
import { parseJson } from '../storage/document.ts';
import { listFolder, readText, statOf } from '../storage/files.ts';
import { idAsName } from '../storage/names.ts';
import type { Settings } from './languages.ts';
import type { Edit, Problem } from './problems.ts';

/**
 * The checks whose outcome an agent has yet to hear. They are on disk, in a folder for each agent, because the process
 * that runs a check need not be the one that reports it. A check's `ticket` is the path that its files start with.
 */

export interface Check extends Omit<Edit, 'deadline'> {
  session: string;
  settings: Settings;
}

export interface Outcome {
  /** `source` is the text of the line, by which the error is found again. */
  problems: (Problem & { source?: string })[];
  gaps: string[];
}

/** `earlier` is an outcome that a further edit has put in doubt, and that is being checked again. */
type Part = 'check' | 'outcome' | 'earlier' | 'overdue';

export const HEARTBEAT_MS = 2000;
const ABANDONED_MS = 15_000;

export const backlogOf = ({ session, agentId }: Actor): string =>
  activityPath(session, agentId ? `late-agent-${idAsName(agentId)}` : 'late-main');

/** The oldest first. */
export const ticketsIn = (backlog: string): string[] =>
  listFolder(backlog)
    .filter((name) => name.endsWith('.check'))
    .map((name) => join(backlog, name.slice(0, -'.check'.length)));

let serial = 0;
/** Unique, and sorts by time. */
export const newName = (): string => `${Date.now()}-${process.pid}-${serial++}`;

/** Another process never sees half of it. */
export function publish(file: string, value: object): void {
  writePrivate(`${file}.tmp`, JSON.stringify(value), 'w');
  renameSync(`${file}.tmp`, file);
}

export const readPublished = <T>(file: string): T | undefined => parseJson(readText(file) ?? '') as T | undefined;

export function openCheck(backlog: string, check: Check): string {
  const ticket = join(backlog, newName());
  publish(`${ticket}.check`, check);
  return ticket;
}

export const has = (ticket: string, part: Part): boolean => statOf(`${ticket}.${part}`) !== undefined;
export const checkOf = (ticket: string): Check | undefined => readPublished(`${ticket}.check`);
export const outcomeOf = (ticket: string, part: Part = 'outcome'): Outcome | undefined =>
  readPublished(`${ticket}.${part}`);

export function settle(ticket: string, outcome: Outcome): void {
  if (has(ticket, 'check')) publish(`${ticket}.outcome`, outcome);
}

export const markOverdue = (ticket: string): void => writePrivate(`${ticket}.overdue`, '');

/** False if another process has closed the check meanwhile. */
function attempt(change: () => void): boolean {
  try {
    change();
    return true;
  } catch {
    return false;
  }
}

/** Shows that some process is still seeing to this check. */
export const keepAlive = (ticket: string): boolean =>
  attempt(() => utimesSync(`${ticket}.check`, new Date(), new Date()));

export const isRunning = (ticket: string): boolean =>
  !has(ticket, 'outcome') && Date.now() - (statOf(`${ticket}.check`)?.mtimeMs ?? 0) < ABANDONED_MS;

/** Makes a finished check a running one again. Its outcome may be kept, to be told if the new one is too slow. */
export const reopen = (ticket: string, keep: boolean): boolean =>
  keepAlive(ticket) &&
  attempt(() => (keep ? renameSync(`${ticket}.outcome`, `${ticket}.earlier`) : unlinkSync(`${ticket}.outcome`)));

/** True for only one of the callers, so that an outcome is told once. */
export function close(ticket: string): boolean {
  const isOurs = attempt(() => unlinkSync(`${ticket}.check`));
  if (isOurs) for (const part of ['outcome', 'earlier', 'overdue']) rmSync(`${ticket}.${part}`, { force: true });
  return isOurs;
}

/** Waits until none of these checks is running, or the time is up. */
export async function waitFor(tickets: string[], patienceMs: number): Promise<void> {
  const until = Date.now() + patienceMs;
  for (let pause = 2; tickets.some(isRunning) && Date.now() < until; pause = Math.min(pause + 0.5, 50))
    await new Promise((resume) => setTimeout(resume, Math.min(pause, until - Date.now())));
}
