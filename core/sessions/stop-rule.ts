import { sentences } from '../text/format.ts';
import type { Nudges, Session } from './session.ts';

export interface StopFacts {
  /** What can be done next, as an instruction. Absent if nothing can. */
  next?: string;
  /** Why nothing can, if work is left all the same. */
  blocked?: string;
  /** Any text that changes when the work advances. */
  progress: string;
  /** What runs in the background: a worker or a check, or else shells, or else teammates, who may well be idle. */
  background: 'work' | 'shell' | 'teammate' | 'nothing';
  /** A worker has finished, and the host holds its result until the turn ends. True once for each such result. */
  resultDue?: boolean;
  /** The host's plan mode is on, in which no work can be done. */
  planMode?: boolean;
  /** Claude's last message puts a question to the user. */
  asks?: boolean;
  interrupted: boolean;
  sinceUser?: Session['sinceUser'];
  nudges?: Nudges;
}

export type StopDecision = { nudge: string; nudges: Nudges } | { nudge?: undefined; why?: string };

const MAX_STALLED = 3;
const MAX_TOTAL = 25;
const NOT_CONSENT =
  "This reminder is automatic. It is not the user's consent to anything: if you need their answer, ask with AskUserQuestion or mark the task blocked.";

export const allBlocked = (blocked = ''): string => `Stopped, because all that is left is blocked: ${blocked}`;
export const GO_ON = 'Say "continue" to go on, or /stop-work.';

/** The reason for which the turn ends without a reminder, if the user is that reason. */
function whyYield({ planMode, interrupted, sinceUser }: StopFacts): string | undefined {
  if (planMode) return `Not continuing while plan mode is on. Shift+Tab leaves it. ${GO_ON}`;
  if (interrupted) return `Not continuing, because you interrupted or declined. ${GO_ON}`;
  return sinceUser === 'no work' ? `The run is waiting for you. ${GO_ON}` : undefined;
}

/** Whether to hold Claude to its work. It never argues with the user, and every way round the loop is bounded. */
export function decideStop(facts: StopFacts): StopDecision {
  const { next, blocked, progress, background, resultDue, asks, sinceUser, nudges } = facts;
  if (background === 'work') return { why: 'Waiting for work that is still running.' };
  if (resultDue) return { why: "Waiting for a worker's result." };
  if (!next) return { why: blocked && allBlocked(blocked) };
  const why = whyYield(facts);
  if (why) return { why };
  const total = nudges?.total ?? 0;
  const { stalled = 0, asked } = nudges?.progress === progress ? nudges : {};
  if (asks && asked) return { why: "The run is waiting for your answer to Claude's question." };
  if (background === 'shell' && stalled >= 1)
    return { why: 'Waiting for a background shell. If it is not meant to end, say "continue".' };
  if (stalled >= MAX_STALLED) return { why: `Stopped after ${MAX_STALLED} reminders with no progress. ${GO_ON}` };
  if (total >= MAX_TOTAL) return { why: `Stopped after ${MAX_TOTAL} reminders since your last message. ${GO_ON}` };
  return {
    nudge: sentences(
      next,
      sinceUser && 'If the user has asked you to stop or wait here, their word stands: end your turn.',
      background === 'shell' && 'If you are waiting for the background shell, say so and stop.',
      NOT_CONSENT,
    ),
    nudges: { total: total + 1, stalled: stalled + 1, progress, asked: asked || asks || undefined },
  };
}

/** A question mark of any script, outside code, near the end. Full-width ones have no space after them. */
export const endsWithQuestion = (message: string): boolean =>
  /[？؟՞፧\u037e]|\?(?![\w./=-])|\p{sc=Greek};(?!\S)/u.test(message.replace(/```.*?```|`[^`]*`/gs, '').slice(-600));
