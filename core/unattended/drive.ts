import { existsSync } from 'node:fs';
import type { Caller } from '../checks/run.ts';
import { Refusal } from '../errors.ts';
import { planPath } from '../plans/store.ts';
import type { Task } from '../plans/types.ts';
import type { Project } from '../project.ts';
import { type Board, type LiveTask, readBoard, sameTask } from '../runs/board.ts';
import { changeBoard } from '../runs/change-board.ts';
import { requireOwner } from '../runs/ownership.ts';
import type { TaskEvent } from '../runs/task-life.ts';
import { shortPath } from '../storage/paths.ts';
import type { Conversation } from './conversation.ts';
import type { Denial } from './host-events.ts';
import type { Journal } from './journal.ts';

/** What one `oh-my-claude run` holds in memory. All that the next one needs is in the run's own record. */

export interface RunOptions {
  here: boolean;
  review: boolean;
  /** The user has waived the approval of commands. */
  yes: boolean;
  retry: boolean;
  allow: string[];
  maxCost?: number;
  maxTime?: number;
  onFinish?: string;
}

export interface Ending {
  outcome: 'complete' | 'blocked' | 'paused' | 'error';
  reason?: string;
}

export const TAKEN: Ending = { outcome: 'paused', reason: 'The run was paused or taken over from outside.' };

/** One task, from its start in this drive until it is accepted, blocked or given up. */
export interface Job {
  task: Task;
  /** For the board. */
  doing: string;
  worker?: Conversation;
  /** It waits for other jobs, and changes nothing meanwhile. */
  isWaiting?: boolean;
}

export interface Drive extends Journal {
  project: Project;
  /** The plan's. */
  name: string;
  id: string;
  options: RunOptions;
  caller: Caller;
  signal: AbortSignal;
  /** Ends the drive. The first ending stands. */
  halt(ending: Ending): void;
  /** Has the scheduler look at the plan again. */
  wake(): void;
  /** What is being done for the plan as a whole. */
  doing?: string;
  jobs: Set<Job>;
  /** The latest reading, for when the plan can no longer be read. */
  board: Board;
  /** The tasks that were done when it began, or that it has accepted. */
  done: Task[];
  /** What its summary has to repeat. */
  remarks: string[];
  /** The tasks that this drive cannot get on with, through no fault of the work. */
  skipped: { task: Task; why: string; isError: boolean }[];
  denials: Denial[];
  /** Each of these is by conversation. */
  costs: Map<string, number>;
  waits: Map<string, string>;
  /** The processes that are still ending. */
  closing: Promise<unknown>[];
  /** The commits are made one after another. */
  committing: Promise<unknown>;
}

/** Its file is in the user's checkout, where a change of branch or a stash can take it away. */
export function withoutPlan({ project, name, board }: Drive): Ending | undefined {
  if (existsSync(planPath(project, name))) return undefined;
  const file = shortPath(project.root, board.file);
  return {
    outcome: 'paused',
    reason: `${file} has gone from your checkout, as it does with a change of branch or a stash. The work is kept. Bring the file back to go on.`,
  };
}

/** The board, as long as the drive may go on. */
export function boardOf(drive: Drive): Board {
  const { project, name, id, signal, halt } = drive;
  const gone = withoutPlan(drive);
  if (!gone) drive.board = readBoard(project, name);
  if (gone || drive.board.run.owner !== id) halt(gone ?? TAKEN);
  signal.throwIfAborted();
  return drive.board;
}

export const isSame = (board: Board, was: Task, task: Task): boolean => sameTask(board, was)?.key === task.key;

/** A job's task as it stands now, whatever its id has become. */
export function taskOf(drive: Drive, job: Job): { board: Board; task: LiveTask } {
  const board = boardOf(drive);
  const task = sameTask(board, job.task);
  if (!task) throw new Refusal('It is no longer in the plan.');
  job.task = task;
  return { board, task };
}

export const record = ({ project, name, id }: Drive, job: Job, ...events: TaskEvent[]): Promise<Board> =>
  changeBoard(project, name, (board, apply) => {
    requireOwner(project, board, id);
    const task = sameTask(board, job.task);
    if (task) for (const event of events) apply(task, event);
  });

export const jobsOf = ({ jobs }: Drive, ids: string[]): Job[] => [...jobs].filter(({ task }) => ids.includes(task.id));

export const costOf = ({ costs }: Drive): number => [...costs.values()].reduce((sum, usd) => sum + usd, 0);
