import type { Category } from '../config/schema.ts';
import type { Outcome } from '../runs/check.ts';
import { saysBlocked, sendBackOver } from '../runs/send-back.ts';
import { STRIKES } from '../runs/task-life.ts';
import type { Review } from './review.ts';

/** What a driver does next with a task, where an orchestrator would use its judgment. */

/** How often a task's work has gone back in this drive. Failures are counted in the run itself, as strikes. */
export interface Rounds {
  doubts: number;
  unrunnable: number;
  rejections: number;
}

const MAX_REJECTIONS = 2;

export type Step = 'accept' | 'review' | 'send back' | 'last try' | 'block';

type Checked = Exclude<Outcome, { kind: 'failed' }> | (Extract<Outcome, { kind: 'failed' }> & { strikes: number });

export function afterCheck(outcome: Checked, rounds: Rounds, isReviewed: boolean): Step {
  switch (outcome.kind) {
    case 'passed':
      return isReviewed ? 'review' : 'accept';
    case 'doubted':
      if (sendBackOver(outcome, { failures: 0, doubts: rounds.doubts })) return 'send back';
      return isReviewed ? 'review' : 'block';
    case 'failed':
      return outcome.strikes >= STRIKES ? 'block' : outcome.strikes === STRIKES - 1 ? 'last try' : 'send back';
    case 'could-not-run':
    case 'disturbed':
      return rounds.unrunnable ? 'block' : 'send back';
  }
}

export function afterReview({ kind }: Review, { rejections }: Rounds): Step {
  if (kind === 'approved') return 'accept';
  return kind === 'rejected' && rejections < MAX_REJECTIONS ? 'send back' : 'block';
}

/** Only a report that starts as the brief asks is believed with no check. "Blocked tasks get a badge" is not one. */
export const givesUp = (report: string): boolean =>
  /^\W*blocked\b/i.test(report) && saysBlocked(report.trim().split('\n', 1).join(''));

type Strength = Pick<Category, 'model' | 'effort'>;

/** Opus is the top of the ladder, since not every account has more. There, and for the user's own model, effort goes up. */
export function oneUp({ model, effort }: Strength): Strength {
  if (model === 'haiku') return { model: 'sonnet', effort };
  if (model === 'sonnet' || !model) return { model: 'opus', effort };
  return { model, effort: effort === 'xhigh' || effort === 'max' ? 'max' : 'xhigh' };
}
