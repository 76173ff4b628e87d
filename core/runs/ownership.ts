import { Refusal } from '../errors.ts';
import { requireRunnable } from '../plans/errors.ts';
import { type Project, updateState } from '../project.ts';
import { isCheckout } from '../storage/paths.ts';
import { type Board, readBoard } from './board.ts';
import { plansInBoulders, recordStart, requireKnownBoulder } from './boulder.ts';
import { changeBoard } from './change-board.ts';
import { requireNoDriver } from './driver.ts';
import { now, type Run, runDocument } from './record.ts';
import { advance } from './task-life.ts';
import { writtenBy } from './written.ts';

/** An owner may change only its own run. A plain MCP client may change any that was started. */
export function requireOwner(
  project: Project,
  { name, run }: Pick<Board, 'name' | 'run'>,
  owner: string | undefined,
): void {
  requireNoDriver(project, { name, run }, owner);
  if (owner ? run.owner === owner : run.state !== 'new' || plansInBoulders(project).includes(name)) return;
  throw new Refusal(
    run.owner
      ? `Another Claude session is running "${name}". Leave it alone, unless the user wants this session to take over with /start-work ${name}.`
      : `The plan "${name}" is not running. Start it with boulder_init.`,
  );
}

function freeTasks(project: Project, run: Run): void {
  for (const [key, record] of Object.entries(run.tasks)) {
    const { worker } = record;
    // The next owner has no log of what this one's workers wrote.
    const files = worker?.busy
      ? writtenBy(run, run.worktree ?? project.root, (agent) => agent === worker.id)
      : undefined;
    run.tasks[key] = advance({ mark: 'open', record }, { is: 'freed', files }, now()).record;
  }
}

/** Frees the tasks whose workers ended with their owner's process. */
export const releaseTasks = (project: Project, name: string): Promise<void> =>
  updateState(project, runDocument(project, name), (run) => freeTasks(project, run));

export function pauseRun(project: Project, name: string): Promise<void> {
  return updateState(project, runDocument(project, name), (run) => {
    freeTasks(project, run);
    run.state = 'paused';
    run.pausedAt ??= now();
    run.owner = undefined;
  });
}

function begin(run: Run): void {
  if (run.state === 'complete') {
    // Further work on a finished plan starts from the results that it finished with.
    Object.assign(run, { startedAt: now(), completedAt: undefined, baseline: run.final, final: undefined });
  }
  run.state = 'running';
  run.pausedAt = undefined;
  run.startedAt ??= now();
}

/** The run as it now stands, and what claiming it changed. */
export interface Claim {
  board: Board;
  formerOwner?: string;
  /** The ids of the tasks that had been left in progress. */
  released: string[];
  lostWorktree?: string;
}

/**
 * Starts or resumes a run for this owner, taking it from any other.
 * A call from no owner never takes a run, and the owner's own call disturbs its workers only with `restart`.
 */
export async function claimRun(
  project: Project,
  given: string,
  owner: string | undefined,
  { restart = false } = {},
): Promise<Claim> {
  const { name, plan, file, run: before } = readBoard(project, given);
  requireRunnable(plan, file);
  requireKnownBoulder(project);
  const folder = before.worktree && isCheckout(before.worktree) ? before.worktree : project.checkout;
  const { uncommittedIn, usersAmong } = await import('./meanwhile.ts');
  const uncommitted = before.startedAt ? await uncommittedIn(folder) : undefined;
  const claim: Omit<Claim, 'board'> = { released: [] };
  const board = await changeBoard(project, name, ({ run, tasks }) => {
    requireNoDriver(project, { name, run }, owner);
    if (run.worktree && !isCheckout(run.worktree)) [claim.lostWorktree, run.worktree] = [run.worktree, undefined];
    if (run.owner && !owner) return;
    if (run.owner && run.owner === owner && !restart) return;
    claim.formerOwner = run.owner === owner ? undefined : run.owner;
    claim.released = tasks.filter(({ status }) => status === 'in_progress').map(({ id }) => id);
    freeTasks(project, run);
    if (uncommitted) run.resumed = { at: now(), usersFiles: usersAmong(uncommitted, run, folder) };
    run.owner = owner;
    if (project.checkout !== project.root) run.worktree ??= project.checkout;
    begin(run);
  });
  await recordStart(project, board);
  return { ...claim, board };
}
