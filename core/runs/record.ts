import type { Receipt } from '../checks/receipt.ts';
import { type Project, stateDocument, statePath } from '../project.ts';
import type { Document } from '../storage/document.ts';
import { listFolder } from '../storage/files.ts';

/** What the plugin knows of a task beyond what the plan file says. */
export interface TaskRecord {
  inProgress?: boolean;
  /** The latest worker. `busy` lasts from its launch to its result. */
  worker?: { agent: string; model?: string; id?: string; busy: boolean };
  /** How many times its checks were run for `done`. */
  attempts?: number;
  /** Failures in a row. */
  strikes?: number;
  /** How many times completion found it broken by later work. */
  regressions?: number;
  lastFailure?: Receipt;
  /** Present once it was accepted as done: its passing checks, or none if it has no check. */
  receipts?: Receipt[];
  note?: string;
  /** What its worker reported. */
  report?: string;
  /** What its workers edited. */
  files?: string[];
  startedAt?: string;
  finishedAt?: string;
}

/** `.sisyphus/runs/NAME.json` */
export interface Run {
  state: 'new' | 'running' | 'paused' | 'complete';
  /** The Claude session that is running it. */
  owner?: string;
  startedAt?: string;
  completedAt?: string;
  /** The worktree that it runs in, if any. */
  worktree?: string;
  /** The plan-wide commands' results before any work was done. */
  baseline?: Receipt[];
  /** Their results at completion. */
  final?: Receipt[];
  /** The fingerprint of the tree that completion verified. */
  verifiedTree?: string;
  /** By each task's `key`. */
  tasks: Record<string, TaskRecord>;
}

export const runDocument = (project: Project, name: string): Document<Run> =>
  stateDocument<Run>(project, `runs/${name}.json`, { state: 'new', tasks: {} });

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
