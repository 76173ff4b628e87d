import { failureIn, summarise } from '../checks/receipt.ts';
import type { LiveTask } from '../runs/board.ts';
import type { Returned } from '../runs/results.ts';
import { finishTask } from '../runs/update.ts';
import { clip, listOf, oneLine, sentences } from '../text/format.ts';
import { factOf } from '../wording/proof.ts';
import { describeSendBack, headline, missingFiles } from '../wording/tasks.ts';
import { block } from './block.ts';
import { type Drive, type Job, jobsOf, taskOf } from './drive.ts';
import { examine, handIn } from './examine.ts';
import { unheardBy } from './messages.ts';
import { forReviewer, overRejection, overUnrunnable } from './prompts.ts';
import { review } from './review.ts';
import { afterCheck, afterReview, givesUp, type Rounds, type Step } from './steps.ts';
import { dismissWorker, work } from './worker.ts';

/** Takes one task from its first worker to its acceptance, or to the point where it is blocked. */

type Outcome = NonNullable<Returned['outcome']>;

/** Words for the worker's next turn, the reason why the task is blocked, or its end. With none, it is checked again. */
type Next = { feedback?: string } | { block: string } | 'settled';

/** More than all the kinds of sending back allow together. Only a stream of messages from the user could reach it. */
const MAX_ROUNDS = 30;

const ONWARD: Partial<Record<Step, string>> = { 'send back': 'It goes back.', review: 'The reviewer decides.' };

/** Its last worker had finished, with checks that pass, when the run was paused or cut off. */
const awaitsAcceptance = ({ record: { worker, check, note } }: LiveTask) =>
  Boolean(worker?.id && worker.checked && check && !failureIn(check.receipts) && !note);

function whyNot(outcome: Exclude<Outcome, { kind: 'passed' }>): string {
  if (outcome.kind === 'doubted')
    return `It is in doubt, and there is no reviewer to accept that. ${outcome.doubts.map(factOf).join(' ')}`;
  if (outcome.kind === 'disturbed')
    return `Its check fails only because of the unfinished edits of task ${listOf(outcome.by)}. Finish that, or take them back with "oh-my-claude undo".`;
  return sentences(
    `${summarise(outcome.failure)}${outcome.kind === 'failed' ? ', on the third try' : ''}.`,
    outcome.failure.couldNotRun,
  );
}

async function accept(drive: Drive, job: Job, rounds: Rounds, reason?: string): Promise<Next> {
  const { project, caller } = drive;
  const { board, task } = taskOf(drive, job);
  if (unheardBy(task).length) return { feedback: '' };
  const basis = reason
    ? `The reviewer approved it: ${reason}`
    : `Its worker reported: ${task.record.report || 'nothing.'}`;
  const note = task.verify.length ? undefined : sentences(basis, missingFiles(project, board, task));
  // The reviewer's reason answers only the doubts that it was shown.
  const given = { note, accept: task.record.check?.proof?.doubts.length ? reason : undefined };
  const verdict = await finishTask(project, caller, board, task.id, given);
  if (verdict.kind === 'failed') return decide(drive, job, rounds, verdict);
  if (verdict.kind !== 'accepted') return {};
  drive.done.push(verdict.task);
  drive.say('accepted', headline(verdict, verdict.board, verdict.task), task.id);
  return 'settled';
}

async function haveReviewed(drive: Drive, job: Job, rounds: Rounds): Promise<Next> {
  const { board, task } = taskOf(drive, job);
  if (!task.record.check) return {};
  job.doing = 'being reviewed';
  const answer = await review(drive, await forReviewer(drive.project, board, task, task.record.check), job);
  if (answer.kind === 'unanswered') return { block: 'The reviewer gave no answer, which is no approval.' };
  const step = afterReview(answer, rounds);
  if (step === 'accept') return accept(drive, job, rounds, answer.reason);
  drive.say(
    'reviewed',
    `✗ Task ${task.id} was rejected by the reviewer: ${clip(oneLine(answer.reason), 300)}`,
    task.id,
  );
  rounds.rejections++;
  return step === 'block'
    ? { block: `The reviewer rejected it three times: ${answer.reason}` }
    : { feedback: overRejection(answer.reason) };
}

async function decide(drive: Drive, job: Job, rounds: Rounds, outcome: Outcome): Promise<Next> {
  const { board, task } = taskOf(drive, job);
  const step = afterCheck(outcome, rounds, drive.options.review);
  if (outcome.kind === 'passed')
    return step === 'review' ? haveReviewed(drive, job, rounds) : accept(drive, job, rounds);
  const isStranded = outcome.kind === 'disturbed' && !jobsOf(drive, outcome.by).length;
  if (step === 'block' || isStranded) return { block: whyNot(outcome) };
  drive.say('checked', sentences(headline(outcome, board, task), ONWARD[step]), task.id);
  if (step === 'review') return haveReviewed(drive, job, rounds);
  if (step === 'last try') return dismissWorker(job).then(() => ({ feedback: '' }));
  if (outcome.kind === 'failed') return { feedback: describeSendBack(outcome) };
  rounds[outcome.kind === 'doubted' ? 'doubts' : 'unrunnable']++;
  return { feedback: outcome.kind === 'doubted' ? describeSendBack(outcome) : overUnrunnable(outcome.failure) };
}

export async function carryOut(drive: Drive, job: Job): Promise<void> {
  const rounds = { doubts: 0, unrunnable: 0, rejections: 0 };
  const { task } = taskOf(drive, job);
  let report = task.record.report ?? '';
  let next: Next = awaitsAcceptance(task) ? {} : { feedback: '' };
  for (let round = 0; next !== 'settled'; round++) {
    if ('block' in next) return block(drive, job, next.block);
    if (round === MAX_ROUNDS) return block(drive, job, `It was not settled in ${MAX_ROUNDS} rounds.`);
    if (next.feedback !== undefined) report = await work(drive, job, next.feedback);
    // The user may have ticked or blocked it in the plan file meanwhile.
    if (taskOf(drive, job).task.mark !== 'open') return;
    if (givesUp(report)) {
      await handIn(drive, job, report);
      next = unheardBy(taskOf(drive, job).task).length
        ? { feedback: '' }
        : { block: report.replace(/^\W*blocked\W+/i, '') };
    } else {
      const outcome = await examine(drive, job, report);
      next = outcome ? await decide(drive, job, rounds, outcome) : 'settled';
    }
  }
}
