import { planNames } from '../plans/store.ts';
import type { Project } from '../project.ts';
import { type Board, isUnfinished, progressOf } from '../runs/board.ts';
import { plansInBoulders } from '../runs/boulder.ts';
import { releaseTasks } from '../runs/ownership.ts';
import { runNames } from '../runs/record.ts';
import { readBoards } from '../runs/select.ts';
import { hasBusyWorker } from '../runs/transfer.ts';
import { firstOf, lines } from '../text/format.ts';
import { describeDriver } from '../wording/driver.ts';
import { dismiss, workersOf } from './dismissal.ts';
import { ownedRun } from './running.ts';
import { type Message, readSession } from './session.ts';

function mention(project: Project, board: Board, session: string): string {
  const { name, run } = board;
  const state = `"${name}" is unfinished (${progressOf(board)}).`;
  const driven = describeDriver(project, board);
  if (driven) return `${state} ${driven}`;
  if (run.owner === session)
    return `${state} This session is still running it: /start-work ${name} goes on, and /stop-work pauses it.`;
  return `${state} Resume it with /start-work ${name}${run.owner ? ' (which takes it over, if another session is still on it)' : ''}`;
}

/** Tells a starting session of the unfinished runs. It adopts none of them. */
export async function greet(project: Project, session: string, afterClear: boolean): Promise<Message> {
  const owned = ownedRun(project, session);
  // A resumed session's workers ended with its last process.
  if (owned) await releaseTasks(project, owned.name);
  const started = new Set([...runNames(project), ...plansInBoulders(project)]);
  const boards = readBoards(
    project,
    planNames(project).filter((name) => started.has(name)),
  ).filter(isUnfinished);
  // Workers outlive /clear, and would go on in this session, unguarded and unchecked. The host does not say which
  // session was cleared, but another's workers never act in this one.
  if (afterClear)
    await dismiss(
      project,
      session,
      boards.filter(hasBusyWorker).flatMap(({ run }) => workersOf(run)),
    );
  const planning = readSession(project, session).mode === 'planning';
  const toUser = lines(
    planning && 'This session is still planning. "@plan cancel" leaves.',
    ...firstOf(
      boards.map((board) => mention(project, board, session)),
      5,
    ),
  );
  return toUser
    ? { toUser, toModel: lines(toUser, boards.length && 'Do not resume a plan unless the user asks.') }
    : {};
}
