import { blockersOf } from '../runs/blockers.ts';
import { type Board, progressOf, withStatus } from '../runs/board.ts';
import { usageOfRun } from '../runs/usage.ts';
import {
  bullets,
  clip,
  duration,
  firstOf,
  lines,
  listOf,
  oneLine,
  paragraphs,
  sentences,
  shellQuote,
  unique,
} from '../text/format.ts';
import { tally } from '../wording/board.ts';
import { commandFor } from '../wording/driver.ts';
import { caveatsOf } from '../wording/runs.ts';
import { dollars } from '../wording/usage.ts';
import type { Worktree } from '../worktrees/records.ts';
import { costOf, type Drive, type Ending } from './drive.ts';
import type { Denial } from './host-events.ts';
import { unheardBy } from './messages.ts';

/** The end of a drive in words: what happened, what it cost, and the next command. */

const allowing = (rules: string[]) => rules.map((rule) => `--allow ${shellQuote(rule)}`);

const WITHOUT_A_RULE: Record<Denial['kind'], string> = {
  protected: 'Claude Code protects that, whatever is allowed. Do it yourself, or do the task under /start-work.',
  unreadable: 'Claude Code cannot match it to a rule. Put it in a script, and name that in the plan or in --allow.',
  asked: "It needs a person's yes. Do it yourself, or do the task under /start-work.",
};

export const describeDenial = ({ what, rules, kind }: Denial): string =>
  `${what}. ${rules.length ? `To allow it: ${allowing(rules).join(' ')}` : WITHOUT_A_RULE[kind]}`;

export interface Aftermath {
  board: Board;
  worktree?: Worktree;
  /** What its worktree holds that is in no commit. */
  uncommitted: string[];
  tookMs: number;
}

const HEADS: Record<Ending['outcome'], string> = {
  complete: 'is complete',
  blocked: 'is blocked',
  paused: 'is paused',
  error: 'was stopped by an error',
};

function nextCommands({ name, options }: Drive, { outcome }: Ending, { board, worktree }: Aftermath): string {
  if (outcome === 'complete')
    return lines(
      `To see what happened: ${commandFor('logs', name)}`,
      `To read the change: ${commandFor('diff', name)}`,
      worktree && `To merge it: git merge ${shellQuote(worktree.branch)}`,
    );
  const [first] = withStatus(board, 'blocked');
  const flags = [
    first && '--retry',
    options.here && '--here',
    !options.review && '--no-review',
    options.maxCost && `--max-cost ${options.maxCost}`,
    options.maxTime && `--max-time ${options.maxTime}`,
    ...allowing(options.allow),
  ];
  return lines(
    first && `To see what happened: ${commandFor('logs', name)} ${shellQuote(first.id)}`,
    first && `To answer it: ${commandFor('send', name)} ${shellQuote(first.id)} TEXT`,
    `To go on: ${commandFor('run', name, ...flags.filter((flag) => typeof flag === 'string'))}`,
  );
}

export function describeEnding(drive: Drive, ending: Ending, aftermath: Aftermath): string {
  const { board, worktree, uncommitted, tookMs } = aftermath;
  const [cost, total] = [dollars(costOf(drive)), dollars(usageOfRun(board.run).costUsd ?? 0)];
  const list = (title: string, rows: string[]) => rows.length && lines(title, bullets(firstOf(unique(rows), 10)));
  return paragraphs(
    lines(
      `"${board.name}" ${HEADS[ending.outcome]}: ${progressOf(board)} done${board.done ? `, ${tally(board)}` : ''}.`,
      ending.reason,
    ),
    list('Less than certain:', caveatsOf(board)),
    list('Blocked:', blockersOf(board)),
    list(
      'Left for the next run:',
      drive.skipped.map(({ task, why }) => `task ${task.id}: ${why}`),
    ),
    list('Denied:', drive.denials.map(describeDenial)),
    list(
      'Your messages that no worker has had:',
      board.tasks.flatMap((task) => unheardBy(task).map((text) => `task ${task.id}: ${clip(oneLine(text), 100)}`)),
    ),
    lines(
      sentences(
        `It took ${duration(tookMs)} and cost ${cost}, as Claude Code reports it.`,
        total !== cost && `The plan has cost ${total} in all.`,
      ),
      worktree && `The work is on the branch ${worktree.branch}. Nothing was merged or pushed.`,
      ...drive.remarks,
      uncommitted.length && `Not committed, in ${worktree?.path}: ${listOf(uncommitted, 6)}.`,
    ),
    nextCommands(drive, ending, aftermath),
  );
}
