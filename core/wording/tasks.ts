import { describeFailure, summarise } from '../checks/receipt.ts';
import type { Config } from '../config/schema.ts';
import { type LiveTask, nameTask, progressOf } from '../runs/board.ts';
import type { Returned } from '../runs/results.ts';
import { STRIKES } from '../runs/task-life.ts';
import type { TaskVerdict } from '../runs/update.ts';
import { lines, listOf, paragraphs, sentences } from '../text/format.ts';
import { describeNext } from './board.ts';

function adviceAfter(strikes: number, { id, status, record }: LiveTask): string {
  if (status === 'blocked') {
    const why = strikes >= STRIKES ? 'After three failures the task is blocked.' : 'The task stays blocked.';
    return `${why} Go on with the tasks that do not depend on it, and tell the user what failed.`;
  }
  const worker = record.worker?.id ? `the same worker (SendMessage to ${record.worker.id})` : 'the same worker';
  if (strikes === 1)
    return `Send this output to ${worker}, or delegate [task ${id}] again: the new brief will include it.`;
  return `That is two failures, and a third blocks the task. Consult Oracle (sisyphus:oracle) with this output, then continue ${worker} with the real error and Oracle's advice.`;
}

export function describeVerdict(verdict: TaskVerdict, config: Config): string {
  const { board, task } = verdict;
  if (verdict.kind === 'failed') {
    return paragraphs(
      `Task ${task.id} is not done. ${describeFailure(verdict.failure)}`,
      adviceAfter(verdict.strikes, task),
    );
  }
  const { receipts } = verdict;
  const evidence = receipts.length ? `verified: ${receipts.map(summarise).join('; ')}` : 'recorded as unchecked';
  return lines(
    task.status === 'done'
      ? `Task ${task.id} is done and ${evidence}. ${progressOf(board)} done.`
      : `Task ${task.id} stays open until the tasks under it are done.`,
    describeNext(board, config),
  );
}

export const describeReturn = ({ task, outside, worktree }: Returned): string =>
  sentences(
    `The worker for ${nameTask(task)} has returned. Its report is a claim until you verify it:`,
    `read the diff${worktree ? ` in ${worktree}` : ''}, then call boulder_update with task "${task.id}" and status "done"${task.verify.length ? ', which runs the checks' : ' and a note'}.`,
    outside.length && `It edited files outside the task's Files: ${listOf(outside)}.`,
  );
