import { listCommands } from '../checks/approvals.ts';
import { couldNotRun, describeFailure, passed, type Receipt, summarise } from '../checks/receipt.ts';
import { describeFindings, errorsIn } from '../plans/errors.ts';
import type { Project } from '../project.ts';
import { type Board, finalReceipts, folderOf, isComplete, nameTask, progressOf } from '../runs/board.ts';
import type { Completion } from '../runs/complete.ts';
import type { Regression } from '../runs/recheck.ts';
import type { Review } from '../runs/record.ts';
import type { Saved } from '../runs/save-plan.ts';
import {
  bullets,
  clip,
  codeSpan,
  count,
  firstOf,
  lines,
  listOf,
  oneLine,
  paragraphs,
  sentences,
} from '../text/format.ts';
import { describeNext, tally } from './board.ts';
import { describeDoubts, describeStanding, kindsOf, proofInBrief } from './proof.ts';

/** The start and the end of a run in words. */

export const describeSaved = ({ file, tasks, kept, findings }: Saved): string =>
  lines(
    `Saved ${file}, with ${count(tasks, 'task')}.`,
    kept && `The version that it replaced is kept as ${kept}.`,
    describeFindings(findings),
  );

export function describeTried(receipts: Receipt[]): string {
  const meaning = (receipt: Receipt) => {
    if (!passed(receipt)) return describeFailure(receipt);
    return `${summarise(receipt)}${receipt.noTests ? ', but ran no test' : ''}.`;
  };
  return paragraphs('On a copy of the project as it is today:', ...receipts.map(meaning));
}

function failingIn({ failures, someFailures }: Receipt): string {
  const names = failures ?? someFailures ?? [];
  return names.length
    ? `, in ${listOf(
        names.map((name) => clip(name, 100)),
        5,
      )}`
    : '';
}

/** The plan-wide commands that did not pass before the work began. */
export const describeBaseline = ({ run }: Board): string[] =>
  (run.baseline ?? [])
    .filter((receipt) => !passed(receipt))
    .map((receipt) =>
      couldNotRun(receipt)
        ? lines(
            describeFailure(receipt),
            'The run cannot be completed until that is fixed, or the plan names another command.',
          )
        : `Before any work, ${summarise(receipt)}${failingIn(receipt)}. What fails now is not held against the run, but a new failure is.`,
    );

export function describeStart(project: Project, board: Board, news: string, unapproved: string[]): string {
  return lines(
    `Running "${board.name}", ${progressOf(board)} done, in ${folderOf(project, board)}.`,
    news,
    describeFindings([...errorsIn(board.plan), ...board.plan.findings.filter(({ rule }) => rule === 'not-a-task')]),
    ...describeBaseline(board),
    unapproved.length && lines('Not approved by the user yet, so they cannot run:', listCommands(unapproved)),
    describeNext(board, project.config),
  );
}

function describeRegression({ task, failure }: Regression): string {
  if (couldNotRun(failure))
    return `The check of ${nameTask(task)} says nothing of the work as it is now. ${describeFailure(failure)}`;
  const what =
    task.status === 'blocked'
      ? `Blocked ${nameTask(task)}, which other work keeps breaking: tell the user.`
      : `Reopened ${nameTask(task)}, which passed earlier.`;
  return `${what} ${describeFailure(failure)}`;
}

/** All that a finished run leaves less than certain. */
export function caveatsOf(board: Board): string[] {
  const ofTasks = board.tasks.flatMap(({ id, evidence, shown }) => {
    if (evidence !== 'verified' || !shown || shown.proof === 'proven') return [];
    return `Task ${id}: ${shown.doubts.length ? describeStanding(shown) : `${proofInBrief(shown)}.`}`;
  });
  return [...firstOf(ofTasks, 15), ...caveatsOfPlan(board)];
}

/** What completion did not look at. */
export const gapsOf = (review: Review | undefined): string[] => [
  ...(review?.unjudged ? [`Tests changed, and the original ones were not run: ${review.unjudged}`] : []),
  ...(review?.removed.length
    ? [`Removed during the run, and not checked: ${listOf(review.removed.map(codeSpan))}.`]
    : []),
];

export function caveatsOfPlan(board: Board): string[] {
  const review = isComplete(board) ? board.run.review : undefined;
  return [...(review?.doubts.length ? [`Whole plan: ${describeStanding(review)}`] : []), ...gapsOf(review)];
}

export function describeCompletion(completion: Completion): string {
  const { board } = completion;
  const notYet = `"${board.name}" is not complete.`;
  switch (completion.kind) {
    case 'regressed':
      return paragraphs(
        ...firstOf(completion.regressions.map(describeRegression), 5),
        'Have that put right, then call boulder_complete again.',
      );
    case 'failed':
      return paragraphs(
        sentences(
          notYet,
          completion.broken && `These did not fail before the run: ${listOf(completion.broken)}.`,
          describeFailure(completion.failure),
        ),
        couldNotRun(completion.failure)
          ? 'Have the cause fixed, or correct the command with plan_save, then call boulder_complete again.'
          : 'Reopen the task at fault with boulder_update, or add a task for the fix with plan_save.',
      );
    case 'doubted':
      return paragraphs(
        notYet,
        describeDoubts(completion.doubts),
        'If the work is right as it is, call boulder_complete with "accept" and the reason, which the user will see. Otherwise add a task for the fix with plan_save.',
      );
    case 'complete':
      return lines(
        `"${board.name}" is complete: ${progressOf(board)} done, ${tally(board)}.`,
        bullets(caveatsOf(board)),
        ...finalReceipts(board).map((receipt) =>
          passed(receipt)
            ? `${summarise(receipt)}.`
            : `This failed before the run began and still does. Tell the user: ${receipt.failures ? `${summarise(receipt)}, in ${listOf(receipt.failures)}.` : describeFailure(receipt)}`,
        ),
        completion.checksWrote &&
          'Files changed while the checks ran. If the checks write them, they belong in .gitignore.',
        board.run.worktree &&
          `The work is in the worktree ${board.run.worktree}. Ask the user whether to commit it there and merge it.`,
      );
  }
}

/** One line for the user. */
export function completionHeadline(completion: Completion): string {
  const { board } = completion;
  const notYet = (why: string) => oneLine(`✗ "${board.name}" is not complete: ${clip(why, 200)}.`);
  switch (completion.kind) {
    case 'regressed':
      return notYet(`task ${listOf(completion.regressions.map(({ task }) => task.id))} no longer passes`);
    case 'failed':
      return notYet(
        completion.broken ? `newly failing: ${listOf(completion.broken, 3)}` : summarise(completion.failure),
      );
    case 'doubted':
      return notYet(`it is in doubt (${kindsOf(completion.doubts)})`);
    case 'complete': {
      const doubts = board.run.review?.doubts ?? [];
      const red = finalReceipts(board).filter((receipt) => !passed(receipt));
      return oneLine(
        sentences(
          `✓ "${board.name}" is complete: ${tally(board)}.`,
          doubts.length && `A doubt on the whole plan was accepted (${kindsOf(doubts)}).`,
          red.length && `${listOf(red.map(({ command }) => codeSpan(command)))} fails, as it did before.`,
        ),
      );
    }
  }
}
