import { explain } from '../errors.ts';
import type { Project } from '../project.ts';
import { readBoard } from '../runs/board.ts';
import { queuedCommandIn } from './host-records.ts';
import { freeUnlaunched, ownedRun } from './running.ts';
import { changeSession, leaveMode, noteInRun, readSession } from './session.ts';
import { decideStop, endsWithQuestion, type StopFacts } from './stop-rule.ts';
import { type Work, workInRun, workInTodos } from './work-left.ts';

/** What the host says of a turn that is ending. */
export interface Turn extends Pick<StopFacts, 'background' | 'planMode'> {
  lastMessage: string;
  transcript?: string;
}

/** The end of a turn: holds Claude to its work, lets it go and says why, or ends the mode. */
export async function endTurn(
  project: Project,
  id: string,
  { background, planMode, lastMessage, transcript }: Turn,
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
    await freeUnlaunched(project, id);
    work = owned ? workInRun(readBoard(project, owned.name)) : workInTodos(session);
  } catch (error) {
    return { toUser: `The run cannot go on. ${explain(error)} /stop-work ends it.` };
  }
  const asks = endsWithQuestion(lastMessage);
  if (!owned && !work.next) {
    if (background === 'work' || asks) return {};
    if (background === 'teammate')
      return { toUser: 'The mode stays on while Claude has a teammate. /stop-work ends it.' };
    await changeSession(project, id, leaveMode);
    return { toUser: 'No plan is being run, so the mode has ended.' };
  }
  const { interrupted = false, sinceUser, nudges, awaited } = session;
  const resultDue = background !== 'work' && Boolean(work.awaited) && work.awaited !== awaited;
  const decision = decideStop({ ...work, background, resultDue, planMode, asks, interrupted, sinceUser, nudges });
  if (decision.nudge === undefined) {
    const isWaiting = resultDue || background === 'work';
    // What is blocked is read from the plan, where the user can change it at any time.
    const hold = isWaiting || !work.next ? undefined : decision.why;
    await noteInRun(project, id, { hold, awaited: resultDue ? work.awaited : awaited });
    return { toUser: decision.why };
  }
  const queued = queuedCommandIn(transcript);
  if (queued && queued !== session.queued) {
    await noteInRun(project, id, { queued });
    return {};
  }
  // A nudge that cannot be counted is not given, or a full disk would make the loop endless.
  await noteInRun(project, id, { nudges: decision.nudges, hold: undefined, sinceUser: sinceUser && 'no work' });
  return { nudge: decision.nudge };
}
