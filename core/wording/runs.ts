import { listCommands } from '../checks/approvals.ts';
import { describeFailure, passed, summarise } from '../checks/receipt.ts';
import { describeFindings, errorsIn } from '../plans/errors.ts';
import type { Project } from '../project.ts';
import { type Board, finalReceipts, folderOf, nameTask, progressOf } from '../runs/board.ts';
import type { Completion, Regression } from '../runs/complete.ts';
import type { Saved } from '../runs/save-plan.ts';
import { count, firstOf, lines, paragraphs } from '../text/format.ts';
import { describeNext, tally } from './board.ts';

export const describeSaved = ({ file, tasks, kept, findings }: Saved): string =>
  lines(
    `Saved ${file}, with ${count(tasks, 'task')}.`,
    kept && `The version that it replaced is kept as ${kept}.`,
    describeFindings(findings),
  );

export function describeStart(project: Project, board: Board, news: string, unapproved: string[]): string {
  const failing = (board.run.baseline ?? []).filter((receipt) => !passed(receipt));
  return lines(
    `Running "${board.name}", ${progressOf(board)} done, in ${folderOf(project, board)}.`,
    news,
    describeFindings([...errorsIn(board.plan), ...board.plan.findings.filter(({ rule }) => rule === 'not-a-task')]),
    ...failing.map(
      (receipt) =>
        `Before any work, ${summarise(receipt)}. If it still fails at the end, that is reported and not held against the run.`,
    ),
    unapproved.length && lines('Not approved by the user yet, so they cannot run:', listCommands(unapproved)),
    describeNext(board, project.config),
  );
}

function describeRegression({ task, failure }: Regression): string {
  const what =
    task.status === 'blocked'
      ? `Blocked ${nameTask(task)}, which other work keeps breaking: tell the user.`
      : `Reopened ${nameTask(task)}, which passed earlier.`;
  return `${what} ${describeFailure(failure)}`;
}

export function describeCompletion(completion: Completion): string {
  const { board } = completion;
  switch (completion.kind) {
    case 'regressed':
      return paragraphs(
        ...firstOf(completion.regressions.map(describeRegression), 5),
        'Delegate the reopened work, then call boulder_complete again.',
      );
    case 'failed':
      return paragraphs(
        `"${board.name}" is not complete. ${describeFailure(completion.failure)}`,
        'Reopen the task at fault with boulder_update, or add a task for the fix with plan_save.',
      );
    case 'complete':
      return lines(
        `"${board.name}" is complete: ${progressOf(board)} done, ${tally(board)}.`,
        ...finalReceipts(board).map((receipt) =>
          passed(receipt)
            ? `${summarise(receipt)}.`
            : `This failed before the run began and still does. Tell the user: ${describeFailure(receipt)}`,
        ),
        completion.checksWrote &&
          'Files changed while the checks ran. If the checks write them, they belong in .gitignore.',
        board.run.worktree &&
          `The work is in the worktree ${board.run.worktree}. Ask the user whether to commit it there and merge it.`,
      );
  }
}
