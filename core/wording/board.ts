import type { Config } from '../config/schema.ts';
import { blockersOf, whyBlocked } from '../runs/blockers.ts';
import { allDone, type Board, isComplete, type LiveTask, progressOf, withStatus } from '../runs/board.ts';
import { routeOf } from '../runs/routing.ts';
import { nextTasks } from '../runs/schedule.ts';
import { bullets, clip, count, firstOf, lines, listOf, sentences } from '../text/format.ts';
import { proofInBrief } from './proof.ts';

/** A run in words, for the model. */

/** How many verified tasks are proven, unproven and in doubt, such as "2 proven, 1 doubt accepted". */
export function proofTally({ tasks }: Board): string {
  const shown = tasks.flatMap(({ evidence, shown }) => (evidence === 'verified' && shown) || []);
  const [proven, accepted, doubted] = [
    shown.filter(({ proof }) => proof === 'proven').length,
    shown.filter(({ doubts, accepted }) => doubts.length && accepted).length,
    shown.filter(({ doubts, accepted }) => doubts.length && !accepted).length,
  ];
  const unproven = shown.length - proven - accepted - doubted;
  return [
    proven && `${proven} proven`,
    unproven && `${unproven} unproven`,
    accepted && `${count(accepted, 'doubt')} accepted`,
    doubted && `${doubted} in doubt`,
  ]
    .filter(Boolean)
    .join(', ');
}

/** How the done tasks came to be done, such as "3 verified, 1 unchecked; 2 proven, 1 unproven". */
export function tally(board: Board): string {
  const kinds = { verified: 'verified', unchecked: 'unchecked', unverified: 'unverified (ticked by hand)' };
  const byEvidence = Object.entries(kinds)
    .map(([evidence, label]) => ({ label, n: board.tasks.filter((task) => task.evidence === evidence).length }))
    .flatMap(({ label, n }) => (n ? `${n} ${label}` : []))
    .join(', ');
  return [byEvidence, proofTally(board)].filter(Boolean).join('; ');
}

export function stateOf(board: Board): string {
  const { state } = board.run;
  // A plan from elsewhere has ticks but no run.
  if (state === 'new') return board.done ? 'not running' : 'not started';
  return state === 'complete' && !allDone(board) ? 'reopened' : state;
}

/** What the orchestrator can do now. */
export function describeNext(board: Board, config: Config): string {
  if (isComplete(board)) return 'The run is complete.';
  if (allDone(board)) return 'Every task is done; boulder_complete closes the run, unless you just called it.';
  const offered = nextTasks(board, config).map(
    (task) => `[task ${task.id}] ${clip(task.title, 120)} → ${routeOf(config, task).agent}`,
  );
  const running = withStatus(board, 'in_progress').map(({ id, record }) =>
    record.worker?.busy ? id : `${id} (to accept)`,
  );
  const blockers = blockersOf(board);
  return lines(
    offered.length && 'Ready to delegate, unless you just have:',
    bullets(offered),
    running.length && `In progress: task ${listOf(running)}.`,
    blockers.length && lines('Blocked:', bullets(firstOf(blockers, 10))),
    !offered.length && !running.length && 'Nothing can start. Tell the user what is in the way.',
  );
}

export function describeBoard(board: Board): string {
  const row = (task: LiveTask) =>
    sentences(
      `${task.id}. ${clip(task.title, 100)}: ${task.status}`,
      task.evidence && `(${task.evidence})`,
      task.evidence === 'verified' && task.shown && proofInBrief(task.shown),
      task.status === 'blocked' && `(${whyBlocked(task)})`,
    );
  const MAX_ROWS = 100;
  const shown =
    board.tasks.length > MAX_ROWS ? board.tasks.filter(({ shown }) => shown?.proof !== 'proven') : board.tasks;
  return lines(
    sentences(`Plan "${board.name}": ${progressOf(board)} done, ${stateOf(board)}.`, board.done && `${tally(board)}.`),
    `File: ${board.file}`,
    board.run.worktree && `Worktree: ${board.run.worktree}`,
    bullets(firstOf(shown.map(row), MAX_ROWS)),
  );
}
