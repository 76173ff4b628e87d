import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describeFailure, summarise } from '../checks/receipt.ts';
import { fixedStart, normalise } from '../plans/scope.ts';
import type { Project } from '../project.ts';
import { whyBlocked } from '../runs/blockers.ts';
import { type Board, folderOf, type LiveTask, progressOf } from '../runs/board.ts';
import type { Outcome } from '../runs/check.ts';
import { STRIKES } from '../runs/task-life.ts';
import type { TaskVerdict } from '../runs/update.ts';
import { clip, lines, listOf, oneLine, paragraphs, sentences } from '../text/format.ts';
import { describeNext } from './board.ts';
import { describeDoubts, kindsOf, proofInBrief } from './proof.ts';

/** A task's verdict in words: for its worker, for the orchestrator and for the user. */

type Refused = Exclude<Outcome, { kind: 'passed' | 'failed' }> | Extract<TaskVerdict, { kind: 'failed' }>;

/** Why a worker that was about to stop has to go on. */
export function describeSendBack(outcome: Extract<Outcome, { kind: 'failed' | 'doubted' }>): string {
  if (outcome.kind === 'doubted') {
    return paragraphs(
      'Your check passes, but that does not yet show that the task is done.',
      describeDoubts(outcome.doubts),
      'Settle it, or say why it is right as it is. Then give your whole report again.',
    );
  }
  return paragraphs(
    `The task is not done. ${describeFailure(outcome.failure)}`,
    'If you stopped to wait for a background command, wait for it in the foreground: each stop counts as a try.',
    'Fix the cause, then give your whole report again. If you cannot, start it with "Blocked:" and say what you need.',
  );
}

const theWorker = ({ record }: LiveTask): string =>
  record.worker?.id ? `the same worker (SendMessage to ${record.worker.id})` : 'the same worker';

function afterStrike(strikes: number, task: LiveTask): string {
  if (task.status === 'blocked') {
    const why = strikes >= STRIKES ? 'After three failures the task is blocked.' : 'The task stays blocked.';
    return `${why} Go on with the tasks that do not depend on it, and tell the user what failed.`;
  }
  if (strikes === 1)
    return `Delegate [task ${task.id}] again, whose brief will hold this output, or continue ${theWorker(task)}. Add what you think it missed.`;
  return `That is two failures, and a third blocks the task. Consult Oracle (sisyphus:oracle) with this output, then continue ${theWorker(task)} with Oracle's advice.`;
}

/** What stands in the way of `done`, and what to do about it. */
export function describeRefusal(refused: Refused, task: LiveTask): string {
  switch (refused.kind) {
    case 'failed':
      return paragraphs(describeFailure(refused.failure), afterStrike(refused.strikes, task));
    case 'could-not-run':
      return paragraphs(
        describeFailure(refused.failure),
        'That is no strike and no pass. Have the cause fixed, or correct the command with plan_save, then ask for done. If only the user can fix it, set the task to blocked.',
      );
    case 'disturbed':
      return sentences(
        `${summarise(refused.failure)}, but passes without the unfinished edits of task ${listOf(refused.by)}.`,
        'That is no strike. Ask for done once that task is finished. If it is blocked, have its edits mended or taken back.',
      );
    case 'doubted':
      return paragraphs(
        'Its checks pass, but that does not show that the work is done. This is no strike.',
        describeDoubts(refused.doubts),
        `If the work is right as it is, ask for done with "accept" and the reason, which the user will see. Otherwise continue ${theWorker(task)}, or delegate [task ${task.id}] again.`,
      );
  }
}

/** With no check to notice it, a file that was never made is worth a word. */
export function missingFiles(project: Project, board: Board, task: LiveTask): string {
  if (task.verify.length) return '';
  const folder = folderOf(project, board);
  const missing = task.files.filter((file) => fixedStart(file) === file && !existsSync(join(folder, normalise(file))));
  return missing.length ? `Its Files name what does not exist: ${listOf(missing)}.` : '';
}

export function describeVerdict(project: Project, verdict: TaskVerdict): string {
  const { board, task, check } = verdict;
  if (verdict.kind !== 'accepted') return `Task ${task.id} is not done. ${describeRefusal(verdict, task)}`;
  const { shown } = task;
  const evidence =
    check.receipts.length && shown
      ? `verified, ${proofInBrief(shown)}: ${check.receipts.map(summarise).join('; ')}`
      : 'recorded as unchecked';
  return lines(
    task.status === 'done'
      ? sentences(
          `Task ${task.id} is done and ${evidence}.`,
          missingFiles(project, board, task),
          `${progressOf(board)} done.`,
        )
      : `Task ${task.id} stays open until the tasks under it are done.`,
    shown && !shown.accepted && describeDoubts(shown.doubts),
    describeNext(board, project.config),
  );
}

/** One line for the user. */
export function headline(
  verdict: Refused | { kind: 'accepted' } | { kind: 'blocked' },
  board: Board,
  task: LiveTask,
): string {
  const line = (sign: string, what: string) => oneLine(`${sign} Task ${task.id}, ${clip(task.title, 60)}: ${what}`);
  switch (verdict.kind) {
    case 'accepted': {
      const { shown, evidence } = task;
      const how = shown && evidence === 'verified' ? proofInBrief(shown) : 'unchecked';
      const sign = shown?.doubts.length ? '!' : evidence === 'verified' ? '✓' : '~';
      return line(
        sign,
        sentences(`${how}.`, shown?.accepted && `"${clip(shown.accepted, 120)}"`, `${progressOf(board)} done.`),
      );
    }
    case 'failed':
      return line(
        '✗',
        `${clip(summarise(verdict.failure), 120)}. ${task.status === 'blocked' ? 'It is blocked.' : `Try ${verdict.strikes} of ${STRIKES}.`}`,
      );
    case 'blocked':
      return line('✗', `blocked: ${whyBlocked(task)}`);
    case 'doubted':
      return line('!', `its check passes, but is in doubt (${kindsOf(verdict.doubts)}).`);
    case 'could-not-run':
      return line('!', sentences(`${clip(summarise(verdict.failure), 120)}.`, verdict.failure.couldNotRun));
    case 'disturbed':
      return line('·', `its check waits for task ${listOf(verdict.by)}.`);
  }
}
