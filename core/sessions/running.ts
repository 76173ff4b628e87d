import type { Project } from '../project.ts';
import type { Board } from '../runs/board.ts';
import { claimRun, pauseRun } from '../runs/ownership.ts';
import { isInForeground, type Run, runDocument } from '../runs/record.ts';
import { selectBoard } from '../runs/select.ts';
import { readDocument } from '../storage/document.ts';
import { listOf, sentences } from '../text/format.ts';
import { dismiss, dismissAgents, workersOf } from './dismissal.ts';
import { changeSession, leaveMode, readSession } from './session.ts';

/** A session as the owner of a run. */

/** The run that this session is carrying out, unless another session has taken it over. */
export function ownedRun(project: Project, session: string): { name: string; run: Run } | undefined {
  const name = readSession(project, session).plan;
  if (name === undefined) return undefined;
  const run = readDocument(runDocument(project, name));
  return run.state === 'running' && run.owner === session ? { name, run } : undefined;
}

/** The plan that a call means: the one that it names, else its session's, else the likeliest. */
export const boardFor = (project: Project, name: string | undefined, session: string | undefined): Board =>
  selectBoard(project, name ?? (session && readSession(project, session).plan));

/** Pauses the session's run, if it has one, and gives its name. Its workers may write no more. */
export async function pauseOwnedRun(project: Project, session: string): Promise<string | undefined> {
  const owned = ownedRun(project, session);
  if (!owned) return undefined;
  await pauseRun(project, owned.name);
  await dismissAgents(project, session, owned.run);
  return owned.name;
}

/** Ends the session's mode, if it is still running this plan. */
export function leaveRun(project: Project, id: string, name: string, notice?: string): Promise<void> {
  return changeSession(project, id, (session) => {
    if (session.plan !== name) return;
    leaveMode(session);
    session.notice = notice;
  });
}

/** Makes this session the run's owner, and pauses any other that it had. `news` says what that changed. */
export async function takeRun(
  project: Project,
  given: string,
  session: string | undefined,
  options?: { restart: boolean },
): Promise<{ board: Board; news: string }> {
  const { board, formerOwner, released, lostWorktree } = await claimRun(project, given, session, options);
  const { name } = board;
  const paused =
    session && ownedRun(project, session)?.name !== name ? await pauseOwnedRun(project, session) : undefined;
  if (formerOwner) {
    const notice = `Another Claude session has taken over the plan "${name}". This session is no longer running it.`;
    await leaveRun(project, formerOwner, name, notice);
  }
  // The workers of tasks that were taken back must not write beside the new ones.
  const relieved = formerOwner ?? (released.length ? session : undefined);
  if (relieved) await dismissAgents(project, relieved, board.run);
  // They may have come along from the former owner, if that was a session of the same process.
  if (session && formerOwner) await dismiss(project, session, workersOf(board.run));
  if (session) {
    await changeSession(project, session, (own) => {
      if (own.mode !== 'ultrawork') own.mode = 'orchestrating';
      own.plan = name;
      for (const key of ['interrupted', 'sinceUser', 'hold', 'planning', 'notice'] as const) delete own[key];
    });
  }
  const news = sentences(
    formerOwner && 'This session has taken over the run from another Claude session.',
    released.length && `Left in progress and now pending again: task ${listOf(released)}.`,
    lostWorktree &&
      `Its worktree, ${lostWorktree}, is gone, so it goes on here. Finished tasks are checked again at completion.`,
    paused && `The run of "${paused}" is paused.`,
  );
  return { board, news };
}

/** No hook fires for an Agent call that was refused or cut off. Once the turn is over, a worker that is not in the background is one of those. */
export async function freeUnlaunched(project: Project, session: string): Promise<void> {
  const owned = ownedRun(project, session);
  if (!owned || !Object.values(owned.run.tasks).some(({ worker }) => worker && isInForeground(worker))) return;
  await (await import('../runs/results.ts')).loseWorkers(project, owned.name, isInForeground);
}
