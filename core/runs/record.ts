import type { Receipt } from '../checks/receipt.ts';
import type { ProofField } from '../plans/types.ts';
import { type Project, stateDocument, statePath } from '../project.ts';
import type { Doubt, Proof } from '../proof/types.ts';
import type { Document } from '../storage/document.ts';
import { listFolder } from '../storage/files.ts';
import type { Usage } from './usage.ts';

/** The working tree of `folder` at one moment, as a git tree. */
export interface Checkpoint {
  tree: string;
  /** What differs from this commit was uncommitted. */
  head?: string;
  folder: string;
  at: string;
  /** In a task's base: what changed between two of its workers and may be its work, and the tree from before that. */
  unclaimed?: { from: string; files: string[] };
}

/** One task's work: `before` is the tree `after` with only this task's files taken back. */
export interface Change {
  before: string;
  after: string;
  files: string[];
  /** Changed while several tasks were under way, by none that can be named. */
  unclaimed: string[];
  /** Its changes to existing tests were declared in the plan, or accepted. */
  changesTests?: boolean;
}

/** One look at a task's work. It decides nothing, and is reused while the work stays the same. */
export interface Check {
  commands: string[];
  expect?: ProofField;
  receipts: Receipt[];
  change?: Change;
  /** The working tree once the commands had run. The fingerprint also covers repositories that git ignores. */
  settled: { tree?: string; fingerprint: string };
  /** Absent after a failure, or if time ran out first. */
  proof?: Proof;
  /** The tasks without whose unfinished edits the commands pass. */
  disturbedBy?: string[];
}

export interface Worker {
  agent: string;
  model?: string;
  id?: string;
  /** The tool call that started it, and the id that its task had then. */
  call?: string;
  task?: string;
  /** Its result comes as a notification, so it can outlive the main thread's turn. */
  background?: boolean;
  /** From its launch to its result. */
  busy: boolean;
  sentBack?: { failures: number; doubts: number };
  /** The record's `check` is of the work as it left it. */
  checked?: boolean;
}

/** What the plugin knows of a task beyond what the plan file says. */
export interface TaskRecord {
  /** What the task said when it was last touched, so that the record can follow it to a new id. */
  identity?: { title: string; verify: string[] };
  inProgress?: boolean;
  /** The latest worker. */
  worker?: Worker;
  /** How many times its checks decided on `done`. */
  attempts?: number;
  /** Failures in a row. */
  strikes?: number;
  /** The last strike was its worker's, and asking for `done` with no further work is no second one. */
  struckAtStop?: boolean;
  /** How many times completion found it broken by later work. */
  regressions?: number;
  lastFailure?: Receipt;
  /** What the work that is not yet accepted is measured from. */
  base?: Checkpoint;
  check?: Check;
  /** Present once it was accepted as done: its passing checks, or none if it has no check. */
  receipts?: Receipt[];
  /** Stored only from its acceptance until its box is ticked. */
  tickOwed?: true;
  /** `accepted` is the reason for which its doubts were overridden. It is `reworked` once a worker has had the task again. */
  proof?: Proof & { commands: string[]; title?: string; accepted?: string; reworked?: boolean };
  /** One for each time that it was accepted. */
  changes?: Change[];
  note?: string;
  /** What the user sent it. Each is `heard` once a worker has had it. */
  messages?: { text: string; heard?: boolean }[];
  /** What its worker reported. */
  report?: string;
  /** What its workers edited. */
  files?: string[];
  /** By conversation. */
  usage?: Record<string, Usage>;
  startedAt?: string;
  /** When work on it last stopped. */
  workedUntil?: string;
  finishedAt?: string;
}

/** What the plan-wide commands showed, beyond their receipts. */
export interface Review {
  doubts: Doubt[];
  /** The reason for which the doubts were overridden. */
  accepted?: string;
  /** Why the original judges were not run, although some have changed. */
  unjudged?: string;
  /** Commands that the run once had, and no longer has. */
  removed: string[];
}

/** `.sisyphus/runs/NAME.json` */
export interface Run {
  state: 'new' | 'running' | 'paused' | 'complete';
  /** The Claude session, or the unattended driver, that is running it. */
  owner?: string;
  /** Enough of its plan to tell new tasks from old ones, and a new plan of the same name from this one. */
  plan?: { title: string; tasks: string[]; checks: string[] };
  startedAt?: string;
  completedAt?: string;
  pausedAt?: string;
  /** When it was last taken up again, and the uncommitted files that the user had changed meanwhile. */
  resumed?: { at: string; usersFiles: string[] };
  /** The worktree that it runs in, if any. */
  worktree?: string;
  checkpoints?: { first?: Checkpoint; last?: Checkpoint };
  /** Every plan-wide command that it has had. */
  planWide?: string[];
  /** The plan-wide commands' results before any work was done. */
  baseline?: Receipt[];
  /** Their results at completion. */
  final?: Receipt[];
  review?: Review;
  /** A completion that only doubts stood in the way of, kept so that accepting them runs nothing again. */
  doubted?: { tree: string; final: Receipt[]; review: Review };
  /** The fingerprint of the tree that completion verified. */
  verifiedTree?: string;
  /** The accepted changes that a driver has committed, or found committed. */
  committed?: string[];
  /** The new files that tasks' checks left in a driver's worktree. */
  checkOutput?: string[];
  /** By conversation: the orchestrator's, and those of agents that had no task. */
  usage?: Record<string, Usage>;
  /** By each task's `key`. */
  tasks: Record<string, TaskRecord>;
}

export const blankRun = (): Run => ({ state: 'new', tasks: {} });

export function replaceRun(stored: Run, next: Run): void {
  for (const key of Object.keys(stored)) Reflect.deleteProperty(stored, key);
  Object.assign(stored, next);
}

export const runDocument = (project: Project, name: string): Document<Run> =>
  stateDocument<Run>(project, `runs/${name}.json`, blankRun());

export const runNames = (project: Project): string[] =>
  listFolder(statePath(project, 'runs')).flatMap((file) => (file.endsWith('.json') ? file.slice(0, -5) : []));

export const isUnderWay = ({ state }: Run): boolean => state === 'running' || state === 'paused';

/** Takes back a completion that no longer holds. */
export function reopen(run: Run): void {
  if (run.state === 'complete')
    Object.assign(run, { state: 'paused', completedAt: undefined, final: undefined, verifiedTree: undefined });
}

export const now = (): string => new Date().toISOString();

export const hasBegun = (run: Run): boolean =>
  Object.values(run.tasks).some(({ startedAt, attempts }) => startedAt || attempts);

/** It is at work within a tool call of the main thread, and ends with that call. */
export const isInForeground = ({ busy, call, background }: Worker): boolean => busy && Boolean(call) && !background;
