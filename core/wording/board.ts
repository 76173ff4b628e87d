import type { Config } from '../config/schema.ts';
import { blockersOf, whyBlocked } from '../runs/blockers.ts';
import { allDone, type Board, isComplete, type LiveTask, progressOf, withStatus } from '../runs/board.ts';
import { routeOf } from '../runs/routing.ts';
import { nextTasks } from '../runs/schedule.ts';
import { bullets, clip, firstOf, lines, listOf, sentences } from '../text/format.ts';

/** A run in words, for the model. */

/** How the done tasks came to be done, such as "3 verified, 1 unchecked". */
export function tally(board: Board): string {
  const kinds = { verified: 'verified', unchecked: 'unchecked', unverified: 'unverified (ticked by hand)' };
  return Object.entries(kinds)
    .map(([evidence, label]) => ({ label, n: board.tasks.filter((task) => task.evidence === evidence).length }))
    .flatMap(({ label, n }) => (n ? `${n} ${label}` : []))
    .join(', ');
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
  if (allDone(board)) return 'Every task is done. Call boulder_complete.';
  const offered = nextTasks(board, config).map(
    (task) => `[task ${task.id}] ${clip(task.title, 120)} → ${routeOf(config, task).agent}`,
  );
  const running = withStatus(board, 'in_progress').map(({ id, record }) =>
    record.worker?.busy ? id : `${id} (to verify)`,
  );
  const blockers = blockersOf(board);
  return lines(
    offered.length && 'Ready now. Call Agent once for each, in one message, with a prompt that starts with its tag:',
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
      task.status === 'blocked' && `(${whyBlocked(task)})`,
    );
  const MAX_ROWS = 100;
  const shown =
    board.tasks.length > MAX_ROWS ? board.tasks.filter(({ evidence }) => evidence !== 'verified') : board.tasks;
  return lines(
    sentences(`Plan "${board.name}": ${progressOf(board)} done, ${stateOf(board)}.`, board.done && `${tally(board)}.`),
    `File: ${board.file}`,
    board.run.worktree && `Worktree: ${board.run.worktree}`,
    bullets(firstOf(shown.map(row), MAX_ROWS)),
  );
}
