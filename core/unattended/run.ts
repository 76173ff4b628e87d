import { setMaxListeners } from 'node:events';
import { rmSync } from 'node:fs';
import { writePrivate } from '../activity/files.ts';
import { explain } from '../errors.ts';
import type { Project } from '../project.ts';
import { type Board, progressOf, readBoard, withStatus } from '../runs/board.ts';
import { changeBoard } from '../runs/change-board.ts';
import { isDriver, newDriverId, requireNoDriver } from '../runs/driver.ts';
import { pauseRun } from '../runs/ownership.ts';
import { loseWorkers } from '../runs/results.ts';
import { ownedRun, takeRun } from '../sessions/running.ts';
import { count, listOf, sentences } from '../text/format.ts';
import { changesIn, isByProduct, isDependency } from '../worktrees/uncommitted.ts';
import { catchUpWithSource } from './catch-up.ts';
import { costOf, type Drive, type Ending, type RunOptions, withoutPlan } from './drive.ts';
import { worktreeOf } from './history.ts';
import { openJournal, type RunEvent, summaryFile } from './journal.ts';
import { requireTools } from './missing-tools.ts';
import { runOnFinish } from './on-finish.ts';
import { type Place, settleIn } from './place.ts';
import { announce, dropSession, keepWatch, withdraw } from './presence.ts';
import { endStrays } from './strays.ts';
import { describeEnding } from './summary.ts';
import { runPlan } from './whole-plan.ts';

/** A drive from end to end: it takes the run, carries it out, and lets go of it however that ends. */

export interface Observer {
  /** The run is this driver's now. */
  onClaim(): void;
  onEvent(event: RunEvent): void;
  /** Pauses the run, with its reason as the words for why. */
  pause: AbortSignal;
}

export type Result = Ending & { board: Board; costUsd: number; summary: string };

async function take(drive: Drive): Promise<void> {
  const { project, name, id, options } = drive;
  const before = readBoard(project, name);
  requireNoDriver(project, before);
  const { owner } = before.run;
  if (isDriver(owner)) endStrays(owner);
  const { board } = await takeRun(project, name, id, { restart: true });
  drive.done = withStatus(board, 'done');
  if (isDriver(owner)) withdraw(project, owner);
  rmSync(summaryFile(project, name), { force: true });
  const retried = options.retry ? withStatus(board, 'blocked').map((task) => task.id) : [];
  if (retried.length)
    await changeBoard(project, name, (current, apply) => {
      for (const task of withStatus(current, 'blocked'))
        apply(task, { is: 'set', status: 'pending', note: task.record.note });
    });
  const news = sentences(
    `Running "${name}", ${progressOf(board)} done.`,
    owner && (isDriver(owner) ? 'Its last run was cut off.' : 'It is taken over from a Claude session.'),
    retried.length && `Open again: task ${listOf(retried)}.`,
  );
  drive.say('note', news);
  if (project.config.disabledHooks.includes('pre-tool-use'))
    project.warnings.add('The guards are off, by "disabledHooks" in your configuration.');
}

async function letGo(drive: Drive): Promise<void> {
  const { project, name, id } = drive;
  await Promise.all(drive.closing);
  endStrays(id);
  if (ownedRun(project, id)) {
    // Pausing alone credits a worker with what it was seen to write, and not with what its commands wrote.
    await loseWorkers(project, name, () => true).catch(() => {});
    await pauseRun(project, name);
  }
  dropSession(project, id);
}

async function conclude(drive: Drive, ending: Ending, board: Board, tookMs: number): Promise<Result> {
  const worktree = worktreeOf(drive, board);
  const changes = worktree ? await changesIn(worktree.path).catch(() => []) : [];
  const uncommitted = changes
    .filter((each) => worktree && !isDependency(each) && !isByProduct(worktree, each))
    .map(({ file }) => file);
  const summary = drive.mask(describeEnding(drive, ending, { board, worktree, uncommitted, tookMs }));
  drive.say('ended', summary);
  writePrivate(summaryFile(drive.project, drive.name), `${summary}\n`, 'w');
  return { ...ending, reason: ending.reason && drive.mask(ending.reason), board, costUsd: costOf(drive), summary };
}

/** Throws only if the run could not be taken. */
export async function runUnattended(
  project: Project,
  first: Board,
  place: Place,
  options: RunOptions,
  observer: Observer,
): Promise<Result> {
  const [id, { name }, began] = [newDriverId(), first, Date.now()];
  const halted = new AbortController();
  const { signal } = halted;
  setMaxListeners(0, signal);
  const drive: Drive = {
    ...(await openJournal(project, name, observer.onEvent)),
    ...{ project, name, id, options, signal, wake() {} },
    halt: (ending) => halted.abort((ending.outcome === 'error' && withoutPlan(drive)) || ending),
    ...{ board: first, done: [], remarks: [] },
    caller: { session: id, unattended: options.yes, signal },
    ...{ jobs: new Set(), skipped: [], denials: [], costs: new Map(), waits: new Map(), closing: [] },
    committing: Promise.resolve(),
  };
  const pause = (reason: string) => drive.halt({ outcome: 'paused', reason });
  observer.pause.addEventListener('abort', () => pause(String(observer.pause.reason)));
  if (observer.pause.aborted) pause(String(observer.pause.reason));
  const { maxTime } = options;
  if (maxTime)
    setTimeout(pause, maxTime * 60_000, `The time limit of ${count(maxTime, 'minute')} was reached.`).unref();

  let result: Result;
  await announce(drive);
  try {
    await take(drive);
    observer.onClaim();
    const stopWatching = keepWatch(drive);
    const ending = await settleIn(drive, place)
      .then(() => catchUpWithSource(drive))
      .then(() => requireTools(drive, place))
      .then(() => runPlan(drive))
      .catch((error): Ending => {
        drive.halt({ outcome: 'error', reason: explain(error) });
        return signal.reason;
      });
    drive.halt(ending);
    await letGo(drive).catch((error) => project.warnings.add(explain(error)));
    await stopWatching();
    const board = await Promise.resolve()
      .then(() => readBoard(project, name))
      .catch(() => drive.board);
    result = await conclude(drive, ending, board, Date.now() - began);
  } finally {
    withdraw(project, id);
  }
  await runOnFinish(drive, result, result.board, result.summary);
  return result;
}
