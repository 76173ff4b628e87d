import type { Actor } from '../sessions/session.ts';
import { lines } from '../text/format.ts';
import { backlogOf, checkOf, close, has, isRunning, markOverdue, outcomeOf, ticketsIn, waitFor } from './backlog.ts';
import { describeNews, describeUnfinished, type News } from './report.ts';

/** Brings an agent the outcome of its own checks, each once. */

const INTERRUPTED = { problems: [], gaps: ['the process that was checking it ended.'] };

/** `current` is the check of the edit that is being answered, if there is one. */
export function takeResults(actor: Actor, current?: string): string | undefined {
  const news = ticketsIn(backlogOf(actor)).flatMap((ticket): News[] => {
    if (isRunning(ticket) && !has(ticket, 'earlier')) return [];
    const [check, latest, earlier] = [checkOf(ticket), outcomeOf(ticket), outcomeOf(ticket, 'earlier')];
    if (!close(ticket) || !check) return [];
    const age = ticket === current ? 'current' : !latest && earlier ? 'overtaken' : 'late';
    return [{ check, age, ...(latest ?? earlier ?? INTERRUPTED) }];
  });
  return news.length ? describeNews(actor, news) : undefined;
}

/** For a tool call. With nothing there, it costs a stat or the listing of an empty folder. */
export const lateResults = (actor: Actor): string | undefined => takeResults(actor);

/** For a stop. A check that outlasts one stop is named there, holds up no other, and is still told when it ends. */
export async function awaitLateResults(actor: Actor, patienceMs: number): Promise<string | undefined> {
  const awaited = ticketsIn(backlogOf(actor)).filter((ticket) => !has(ticket, 'overdue'));
  await waitFor(awaited, patienceMs);
  const results = takeResults(actor);
  const unfinished = awaited.filter((ticket) => has(ticket, 'check'));
  for (const ticket of unfinished) markOverdue(ticket);
  return lines(results, describeUnfinished(unfinished.flatMap((ticket) => checkOf(ticket) ?? []))) || undefined;
}
