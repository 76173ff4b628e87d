import type { Outcome } from './check.ts';
import type { Worker } from './record.ts';

/** When a worker that is about to stop has to go on. */

/** How the user came between a worker and its task: by a no in its dialog, or by words that Claude passed on. */
export type Intervention = 'refusal' | 'message';

const LIMITS = { failures: 2, doubts: 1 };

export function sendBackOver({ kind }: Outcome, sentBack: Worker['sentBack']): keyof typeof LIMITS | undefined {
  const over = kind === 'failed' ? 'failures' : kind === 'doubted' ? 'doubts' : undefined;
  return over && (sentBack?.[over] ?? 0) < LIMITS[over] ? over : undefined;
}

const BLOCKED =
  /^\W*(?:status\W+)?blocked[*_]*(?: *(?:$|[:.,!—–-])| (?:on|by|because|until) )(?!\W*(?:none|nothing|no|n\/a)\W*$)|\b(?:I am|I['’]m|task is|we are) blocked\b/im;

/** Further down, an item of a list or a table that opens with the word describes the work: "- Blocked: red". */
const LISTED = /(?<=\n)[ \t]*(?:[-*+•]\s|\|)[^\w\n]*blocked/gi;

/** The brief asks for a report that starts with "Blocked:". Plain ways of saying the same count too. */
export const saysBlocked = (report: string): boolean =>
  BLOCKED.test(
    report
      .trim()
      .replace(/```.*?```/gs, '')
      .replace(LISTED, 'listed'),
  );
