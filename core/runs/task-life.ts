import type { Receipt } from '../checks/receipt.ts';
import type { Mark } from '../plans/types.ts';
import { unique } from '../text/format.ts';
import type { Change, Check, Checkpoint, TaskRecord, Worker } from './record.ts';
import { accepted } from './task-accepted.ts';
import type { Usage } from './usage.ts';

/** Everything that can happen to a task. Nothing else changes a task's record or its box. */

export interface TaskState {
  mark: Mark;
  record: TaskRecord;
}

export type TaskEvent =
  | { is: 'delegated'; worker: Omit<Worker, 'busy'>; from?: Checkpoint }
  /** Its worker's id has become known. */
  | { is: 'launched'; workerId: string; background?: boolean }
  /** Its worker was sent a further message. */
  | { is: 'continued' }
  | { is: 'checked'; check: Check; from?: Checkpoint }
  /** Its worker was about to stop, and goes on. */
  | { is: 'sent back'; over: 'failures' | 'doubts' }
  /** Its worker stops with its work checked. */
  | { is: 'let go' }
  | { is: 'returned'; workerId: string; report: string; files: string[] }
  /** Its worker is gone, through no fault of the work. */
  | { is: 'freed'; files?: string[] }
  | { is: 'failed'; failure: Receipt; atStop?: boolean }
  | { is: 'accepted'; check: Check; note?: string; reason?: string }
  /** Its checks still pass, on a later tree. */
  | { is: 'confirmed'; receipts: Receipt[] }
  | { is: 'regressed'; failure: Receipt }
  | { is: 'set'; status: 'pending' | 'in_progress' | 'blocked'; note?: string; from?: Checkpoint }
  /** Its box was cleared by accident. */
  | { is: 'ticked again' }
  /** Its folder has moved on to a later commit, with no edits in it. */
  | { is: 'moved on'; from: Checkpoint }
  | { is: 'told'; text: string; heard: boolean }
  /** A worker has had its first so many messages. */
  | { is: 'heard'; count: number }
  | { is: 'undone'; change: Change }
  | { is: 'spent'; conversation: string; usage: Usage };

/** So many failures in a row, or so many regressions, block a task. */
export const STRIKES = 3;

const NOT_DONE = { receipts: undefined, finishedAt: undefined, note: undefined } satisfies TaskRecord;

/** Begun and not accepted since, but with no checkpoint: a later one would hide the work that is already there. */
const isUnmeasured = ({ base, startedAt, attempts, changes }: TaskRecord) =>
  !base && !changes && Boolean(startedAt || attempts);

export const baseOf = (record: TaskRecord, otherwise?: Checkpoint): Checkpoint | undefined =>
  isUnmeasured(record) ? undefined : (record.base ?? otherwise);

/** The failures in a row, once this one is counted. */
export const strikesAfter = ({ strikes = 0, struckAtStop }: TaskRecord): number => strikes + (struckAtStop ? 0 : 1);

export function advance({ mark, record }: TaskState, event: TaskEvent, at: string): TaskState {
  const { worker, attempts = 0, startedAt = at } = record;
  const to = (next: Mark, ...changes: TaskRecord[]): TaskState => ({
    mark: next,
    record: Object.assign({}, record, ...changes),
  });
  const withWorker = (change: Partial<Worker>) => ({ worker: worker && { ...worker, ...change } });
  const withFiles = (files: string[] = []) => ({ files: unique([...(record.files ?? []), ...files]) });
  const stopped = { ...withWorker({ busy: false }), workedUntil: worker?.busy === false ? record.workedUntil : at };
  const idle = { ...stopped, inProgress: undefined };
  switch (event.is) {
    case 'delegated':
      return to(mark, {
        inProgress: true,
        worker: { ...event.worker, busy: true },
        base: event.from,
        proof: record.proof && { ...record.proof, reworked: true },
        receipts: undefined,
        struckAtStop: undefined,
        startedAt,
      });
    case 'launched':
      return to(mark, withWorker({ id: event.workerId, background: event.background ?? worker?.background }));
    case 'continued':
      if (!worker || mark !== 'open') return to(mark);
      return to(mark, withWorker({ busy: true, background: true, checked: undefined, sentBack: undefined }), {
        inProgress: true,
        struckAtStop: undefined,
      });
    case 'checked':
      return to(mark, { check: event.check, base: baseOf(record, event.from) });
    case 'sent back': {
      const sentBack = { failures: 0, doubts: 0, ...worker?.sentBack };
      sentBack[event.over]++;
      return to(mark, withWorker({ sentBack }));
    }
    case 'let go':
      return to(mark, withWorker({ checked: true }));
    case 'returned':
      return to(mark, stopped, withWorker({ id: event.workerId, busy: false }), withFiles(event.files), {
        report: event.report,
      });
    case 'freed':
      return record.inProgress || worker?.busy ? to(mark, idle, event.files ? withFiles(event.files) : {}) : to(mark);
    case 'failed': {
      const strikes = strikesAfter(record);
      return to(strikes >= STRIKES || mark === 'blocked' ? 'blocked' : 'open', idle, NOT_DONE, {
        attempts: attempts + strikes - (record.strikes ?? 0),
        // Whoever unblocks the task gets a full set of tries.
        strikes: strikes % STRIKES,
        struckAtStop: event.atStop,
        lastFailure: event.failure,
      });
    }
    case 'accepted':
      return to('done', idle, accepted(record, event.check, event.reason), {
        attempts: attempts + 1,
        note: event.note,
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
        event.status === 'in_progress' ? { inProgress: true, startedAt, base: baseOf(record, event.from) } : idle,
        NOT_DONE,
        { note: event.note },
      );
    case 'ticked again':
      return to(record.receipts ? 'done' : mark);
    case 'moved on':
      return to(mark, { base: event.from, check: undefined });
    case 'told':
      return to(mark, { messages: [...(record.messages ?? []), { text: event.text, heard: event.heard }] });
    case 'heard':
      return to(mark, {
        messages: record.messages?.map((each, index) => (index < event.count ? { ...each, heard: true } : each)),
      });
    case 'undone': {
      const changes = (record.changes ?? []).filter(
        ({ before, after }) => before !== event.change.before || after !== event.change.after,
      );
      return {
        mark: 'open',
        record: { changes, usage: record.usage, files: unique(changes.flatMap(({ files }) => files)) },
      };
    }
    case 'spent':
      return to(mark, { usage: { ...record.usage, [event.conversation]: event.usage } });
  }
}
