import { readyTasks } from '../plans/graph.ts';
import { blockersOf } from '../runs/blockers.ts';
import { allDone, type Board, nameTask, progressOf, withStatus } from '../runs/board.ts';
import { clip, firstOf } from '../text/format.ts';
import type { Session } from './session.ts';
import type { StopFacts } from './stop-rule.ts';

export type Work = Pick<StopFacts, 'next' | 'blocked' | 'progress'> & {
  /** Names the background workers whose results have not arrived. */
  awaited?: string;
};

function nextStep(board: Board): string | undefined {
  if (allDone(board)) return 'Every task is ticked, but the run is still open. Call boulder_complete.';
  const [started] = withStatus(board, 'in_progress');
  if (started)
    return `Next: ${nameTask(started)} is in progress and no worker is running. Accept it with boulder_update, or set it to pending and delegate it again.`;
  const [ready] = readyTasks(board.tasks);
  return ready && `Next: ${nameTask(ready)}. Delegate it with an Agent prompt that starts "[task ${ready.id}]".`;
}

export function workInRun(board: Board): Work {
  const step = nextStep(board);
  const blockers = blockersOf(board);
  const unfinishedAttempts = board.tasks.reduce(
    (sum, { mark, record }) => sum + (mark === 'open' ? (record.strikes ?? 0) : 0),
    0,
  );
  return {
    next: step && `"${board.name}" is not finished (${progressOf(board)}). ${step}`,
    blocked:
      firstOf(blockers, 3).join('; ') || `no task of "${board.name}" can start. See: oh-my-claude lint ${board.file}`,
    awaited: withStatus(board, 'in_progress')
      .flatMap(({ record: { worker, attempts = 0 } }) => (worker?.busy && worker.id ? `${worker.id}/${attempts}` : []))
      .join(),
    progress: `${board.name} ${board.done} ${blockers.length} ${unfinishedAttempts}`,
  };
}

export function workInTodos({ todos = {} }: Session): Work {
  const open = Object.values(todos);
  return {
    next: open[0] && `Your to-do list is not finished. Next: ${clip(open[0], 200)}.`,
    progress: Object.keys(todos).join(),
  };
}
