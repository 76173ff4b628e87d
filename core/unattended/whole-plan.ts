import { listCommands } from '../checks/approvals.ts';
import { couldNotRun, describeFailure } from '../checks/receipt.ts';
import { missingApprovals } from '../checks/run.ts';
import type { Task } from '../plans/types.ts';
import { takeBaseline } from '../runs/baseline.ts';
import { allDone, type Board, withStatus } from '../runs/board.ts';
import { commandsOf } from '../runs/commands.ts';
import { type Completion, completeRun } from '../runs/complete.ts';
import { STRIKES } from '../runs/task-life.ts';
import { lines, paragraphs } from '../text/format.ts';
import { factOf } from '../wording/proof.ts';
import { completionHeadline, describeBaseline } from '../wording/runs.ts';
import { boardOf, type Drive, type Ending } from './drive.ts';
import { commitAccepted } from './history.ts';
import { commitLeftovers } from './leftovers.ts';
import { forFinalReview } from './prompts.ts';
import { review } from './review.ts';
import { runTasks } from './schedule.ts';

/** From the baseline to completion. */

const blocked = (reason?: string): Ending => ({ outcome: 'blocked', reason });

function whyUnfinished({ skipped }: Drive, board: Board): Ending {
  if (skipped.some(({ isError }) => isError)) return { outcome: 'error' };
  return { outcome: skipped.length && !withStatus(board, 'blocked').length ? 'paused' : 'blocked' };
}

async function settleDoubts(
  drive: Drive,
  { board, doubts }: Extract<Completion, { kind: 'doubted' }>,
): Promise<Completion | Ending> {
  const facts = lines('The whole plan is in doubt.', ...doubts.map(factOf));
  if (!drive.options.review) return blocked(lines(facts, 'There is no reviewer to accept that.'));
  drive.doing = 'The reviewer is reading a doubt on the whole plan';
  const answer = await review(drive, await forFinalReview(drive, board, doubts));
  if (answer.kind === 'approved') return completeRun(drive.project, drive.caller, boardOf(drive), answer.reason);
  return blocked(
    lines(facts, answer.kind === 'rejected' ? `The reviewer says: ${answer.reason}` : 'The reviewer gave no answer.'),
  );
}

/** Nothing if tasks were reopened. */
async function close(drive: Drive): Promise<Ending | undefined> {
  const { project, caller } = drive;
  drive.doing = 'Checking the whole plan';
  const missing = missingApprovals(project, caller, await commandsOf(project, boardOf(drive)));
  if (missing.length)
    return { outcome: 'paused', reason: lines('These commands are new, and not approved yet:', listCommands(missing)) };
  await commitLeftovers(drive, boardOf(drive));
  const first = await completeRun(project, caller, boardOf(drive));
  const completion = first.kind === 'doubted' ? await settleDoubts(drive, first) : first;
  if ('outcome' in completion) return completion;
  const headline = completionHeadline(completion);
  switch (completion.kind) {
    case 'complete':
      // The last checks may have rewritten files.
      await commitLeftovers(drive, completion.board);
      return { outcome: 'complete' };
    case 'doubted':
      return blocked(headline);
    case 'failed':
      return blocked(paragraphs(headline, describeFailure(completion.failure), 'Add a task for the fix to the plan.'));
    case 'regressed': {
      const unrunnable = completion.regressions.find(({ failure }) => couldNotRun(failure));
      if (unrunnable && allDone(completion.board)) return blocked(describeFailure(unrunnable.failure));
      drive.say('checked', headline);
      return undefined;
    }
  }
}

export async function runPlan(drive: Drive): Promise<Ending> {
  drive.doing = "Running the plan's commands before any work";
  // Checks get what SessionStart hooks set up for a worker. Until there is a new one, an earlier one's will do.
  drive.caller.environmentOf = boardOf(drive).tasks.findLast(({ record }) => record.worker?.id)?.record.worker?.id;
  const start = await takeBaseline(drive.project, drive.caller, boardOf(drive));
  for (const finding of describeBaseline(start)) drive.say('warning', finding);
  await commitAccepted(drive);
  const starts: Task[] = [];
  // Each pass but the last reopens a task, and a task is blocked once that has happened often enough.
  for (let pass = 0; pass <= STRIKES * start.tasks.length; pass++) {
    drive.doing = undefined;
    await runTasks(drive, starts);
    await commitAccepted(drive);
    const board = boardOf(drive);
    if (!allDone(board)) return whyUnfinished(drive, board);
    const ending = await close(drive);
    if (ending) return ending;
  }
  return blocked('Tasks keep breaking one another.');
}
