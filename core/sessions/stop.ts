import { explain } from '../errors.ts';
import { readyTasks } from '../plans/graph.ts';
import type { Project } from '../project.ts';
import { blockersOf } from '../runs/blockers.ts';
import { allDone, type Board, nameTask, progressOf, readBoard, withStatus } from '../runs/board.ts';
import { clip, firstOf } from '../text/format.ts';
import { ownedRun } from './running.ts';
import { changeSession, leaveMode, readSession, type Session } from './session.ts';
import { decideStop, type StopFacts } from './stop-rule.ts';

type Work = Pick<StopFacts, 'next' | 'blocked' | 'progress'> & {
  /** Names the background workers whose results have not arrived. */
  awaited?: string;
};

function nextStep(board: Board): string | undefined {
  if (allDone(board)) return 'Every task is ticked, but the run is still open. Call boulder_complete.';
  const [started] = withStatus(board, 'in_progress');
  if (started)
    return `Next: ${nameTask(started)} is in progress and no worker is running. Verify it with boulder_update, or set it to pending and delegate it again.`;
  const [ready] = readyTasks(board.tasks);
  return ready && `Next: ${nameTask(ready)}. Call boulder_next and delegate it.`;
}

function workInRun(board: Board): Work {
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

function workInTodos({ todos = {} }: Session): Work {
  const open = Object.values(todos);
  return {
    next: open[0] && `Your to-do list is not finished. Next: ${clip(open[0], 200)}.`,
    progress: Object.keys(todos).join(),
  };
}

const endsWithQuestion = (message: string) =>
  /[?？؟](?:[\s*_)"]|$)/.test(message.replace(/```.*?```|`[^`]*`/gs, '').slice(-600));

/** The end of a turn: holds Claude to its work, lets it go and says why, or ends the mode. */
export async function endTurn(
  project: Project,
  id: string,
  background: StopFacts['background'],
  lastMessage: string,
): Promise<{ nudge?: string; toUser?: string }> {
  const session = readSession(project, id);
  if (session.mode === 'planning') {
    const saved = session.planning?.saved;
    if (!saved) return {};
    await changeSession(project, id, leaveMode);
    return { toUser: `The plan is saved. Run it with /start-work ${saved}` };
  }
  if (!session.mode) return {};

  const owned = ownedRun(project, id);
  let work: Work;
  try {
    work = owned ? workInRun(readBoard(project, owned.name)) : workInTodos(session);
  } catch (error) {
    return { toUser: `The run cannot go on. ${explain(error)} /stop-work ends it.` };
  }
  if (!owned && !work.next) {
    if (background === 'work' || endsWithQuestion(lastMessage)) return {};
    await changeSession(project, id, leaveMode);
    return { toUser: 'No plan is being run, so the mode has ended.' };
  }
  const resultDue = background !== 'work' && Boolean(work.awaited) && work.awaited !== session.awaited;
  if (resultDue) await changeSession(project, id, (own) => Object.assign(own, { awaited: work.awaited }));
  const decision = decideStop({
    ...work,
    background,
    resultDue,
    interrupted: session.interrupted === true,
    nudges: session.nudges,
  });
  if (decision.nudge === undefined) return { toUser: decision.why };
  // A nudge that cannot be counted is not given, or a full disk would make the loop endless.
  await changeSession(project, id, (own) => Object.assign(own, { nudges: decision.nudges }));
  return { nudge: decision.nudge };
}
