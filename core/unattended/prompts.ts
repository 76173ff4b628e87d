import { diffBetween } from '../checkpoints/changes.ts';
import { describeFailure, type Receipt, summarise } from '../checks/receipt.ts';
import type { Project } from '../project.ts';
import type { Doubt } from '../proof/types.ts';
import { type Board, folderOf, type LiveTask } from '../runs/board.ts';
import { changeOfRun } from '../runs/changes-made.ts';
import type { Check } from '../runs/record.ts';
import { bullets, clip, codeBlock, codeSpan, firstOf, lines, listOf, paragraphs } from '../text/format.ts';
import { section } from '../wording/brief.ts';
import { describeDoubts, proofInBrief } from '../wording/proof.ts';
import { describeChange } from '../wording/result.ts';
import { messagesOf } from './messages.ts';

/** What a driver says to its agents, beyond the brief that every worker gets. */

const BUDGET = { task: 6000, context: 1500, diff: 24_000, advice: 6000 };

export const fromUser = (text: string): string => `A message from the user: ${text}`;

export interface Additions {
  /** An earlier worker may have left edits. */
  isResumed: boolean;
  note?: string;
  advice?: string;
  feedback?: string;
}

export const afterBrief = ({ isResumed, note, advice, feedback }: Additions): string =>
  paragraphs(
    section(
      'This run is unattended',
      lines(
        "Your shell starts in the right folder. You may edit, read and run the plan's checks exactly as they are written. Any other command that the user has not allowed is refused, and nobody can be asked. If a check is refused all the same, give your report: it is then run for you.",
        isResumed && 'Work on this task has begun before, so look at its files before you change them.',
        note && `It was noted then: ${note}`,
      ),
    ),
    section("Oracle's advice, for this last try", advice && clip(advice, BUDGET.advice)),
    section('Since then', feedback),
  );

export const overRejection = (reason: string): string =>
  paragraphs(
    `A reviewer has read your diff, and sends it back: ${reason}`,
    'Put that right, or say why it is right as it is. Then give your whole report again.',
  );

export const overUnrunnable = (failure: Receipt): string =>
  paragraphs(
    describeFailure(failure),
    'If your work is the cause, or you can mend it, do so and give your whole report again. If not, start it with "Blocked:" and say what is needed.',
  );

async function theWork(project: Project, board: Board, task: LiveTask): Promise<string> {
  const { check, report, files = [] } = task.record;
  const unmeasured = `There is no checkpoint to show a diff from. Its worker was seen to write: ${listOf(files) || 'nothing'}.`;
  return paragraphs(
    section(
      `Task ${task.id}: ${clip(task.title, BUDGET.task)}`,
      clip(task.description, BUDGET.task) || 'The plan says no more of it.',
    ),
    section("The plan's context", clip(board.plan.context, BUDGET.context)),
    section("The plan's constraints", clip(board.plan.constraints, BUDGET.context)),
    section('What the user has since said of this task, which counts as part of it', bullets(messagesOf(task))),
    section("The worker's report", report),
    section(
      'The diff',
      check?.change ? await describeChange(project, board, task, check.change, BUDGET.diff) : unmeasured,
    ),
  );
}

function verdictIn({ receipts, proof }: Check): string {
  if (!receipts.length || !proof) return 'This task has no check, so it rests on your reading alone.';
  const results = bullets(receipts.map(summarise));
  return paragraphs(results, proof.doubts.length ? describeDoubts(proof.doubts) : `It is ${proofInBrief(proof)}.`);
}

export const forReviewer = async (project: Project, board: Board, task: LiveTask, check: Check): Promise<string> =>
  paragraphs('Review this task.', await theWork(project, board, task), section('The checks', verdictIn(check)));

export const forOracle = async (project: Project, board: Board, task: LiveTask): Promise<string> =>
  paragraphs(
    'This task has failed its check twice, and its edits are in place. A fresh worker gets one last try, with your answer.',
    await theWork(project, board, task),
    section('The checks', bullets(task.verify.map(codeSpan))),
    section('The failure', task.record.lastFailure && describeFailure(task.record.lastFailure)),
  );

export async function forFinalReview(
  drive: { project: Project; mask(text: string): string },
  board: Board,
  doubts: Doubt[],
): Promise<string> {
  const diff = await changeOfRun(drive.project, board)
    .then(({ before, after }) => diffBetween(folderOf(drive.project, board), before, after))
    .catch(() => '');
  const failures = board.run.doubted?.final.filter(({ exitCode }) => exitCode !== 0) ?? [];
  const before = board.run.baseline?.filter(({ command }) => failures.some((each) => each.command === command)) ?? [];
  return paragraphs(
    `Every task of the plan ${board.file} is accepted, but the whole is in doubt. Review that doubt alone.`,
    section('The doubt', describeDoubts(doubts)),
    section('Before the run', paragraphs(...before.map(describeFailure))),
    section('Now', paragraphs(...failures.map(describeFailure))),
    section(
      'The tasks',
      bullets(
        firstOf(
          board.tasks.map(({ id, title }) => `${id}. ${clip(title, 100)}`),
          60,
        ),
      ),
    ),
    section('The diff', diff && codeBlock(clip(drive.mask(diff), BUDGET.diff), 'diff')),
  );
}
