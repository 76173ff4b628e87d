import type { Receipt } from '../checks/receipt.ts';
import type { Mark } from '../plans/types.ts';
import type { TaskRecord } from './record.ts';

/** Everything that can happen to a task. Nothing else changes a task's record or its box. */

export interface TaskState {
  mark: Mark;
  record: TaskRecord;
}

export type TaskEvent =
  | { is: 'delegated'; agent: string; model?: string }
  /** The host has given its worker an id. */
  | { is: 'launched'; workerId: string }
  /** Its worker was sent a further message. */
  | { is: 'continued' }
  | { is: 'returned'; workerId: string; report: string; files: string[] }
  /** Its worker is gone, through no fault of the work. */
  | { is: 'freed' }
  | { is: 'failed'; failure: Receipt }
  | { is: 'accepted'; receipts: Receipt[]; note?: string }
  /** Its checks still pass, on a later tree. */
  | { is: 'confirmed'; receipts: Receipt[] }
  | { is: 'regressed'; failure: Receipt }
  | { is: 'set'; status: 'pending' | 'in_progress' | 'blocked'; note?: string };

/** So many failures in a row, or so many regressions, block a task. */
export const STRIKES = 3;

const NOT_DONE = { receipts: undefined, finishedAt: undefined, note: undefined } satisfies TaskRecord;

const freed = ({ worker }: TaskRecord): TaskRecord => ({
  inProgress: undefined,
  worker: worker && { ...worker, busy: false },
});

export function advance({ mark, record }: TaskState, event: TaskEvent, at: string): TaskState {
  const to = (next: Mark, ...changes: TaskRecord[]): TaskState => ({
    mark: next,
    record: Object.assign({}, record, ...changes),
  });
  const { worker, attempts = 0, startedAt = at } = record;
  switch (event.is) {
    case 'delegated': {
      const { agent, model } = event;
      return to(mark, { inProgress: true, worker: { agent, model, busy: true }, receipts: undefined, startedAt });
    }
    case 'launched':
      return to(mark, { worker: worker && { ...worker, id: event.workerId } });
    case 'continued':
      return to(mark, worker && mark === 'open' ? { inProgress: true, worker: { ...worker, busy: true } } : {});
    case 'returned':
      return to(mark, {
        worker: worker && { ...worker, id: event.workerId, busy: false },
        report: event.report,
        files: [...new Set([...(record.files ?? []), ...event.files])],
      });
    case 'freed':
      return to(mark, freed(record));
    case 'failed': {
      const strikes = (record.strikes ?? 0) + 1;
      // Whoever unblocks the task gets a full set of tries.
      return to(strikes >= STRIKES || mark === 'blocked' ? 'blocked' : 'open', freed(record), NOT_DONE, {
        attempts: attempts + 1,
        strikes: strikes % STRIKES,
        lastFailure: event.failure,
      });
    }
    case 'accepted':
      return to('done', freed(record), {
        attempts: attempts + 1,
        receipts: event.receipts,
        note: event.note,
        strikes: undefined,
        lastFailure: undefined,
        finishedAt: at,
      });
    case 'confirmed':
      return to(mark, { receipts: event.receipts });
    case 'regressed': {
      const regressions = (record.regressions ?? 0) + 1;
      return to(regressions >= STRIKES ? 'blocked' : 'open', NOT_DONE, { regressions, lastFailure: event.failure });
    }
    case 'set':
      return to(
        event.status === 'blocked' ? 'blocked' : 'open',
        event.status === 'in_progress' ? { inProgress: true, startedAt } : freed(record),
        NOT_DONE,
        { note: event.note },
      );
  }
}
