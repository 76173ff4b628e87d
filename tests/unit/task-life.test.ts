import { expect, test } from 'vitest';
import { advance } from '../../core/runs/task-life.ts';

const failure = { command: 'test', exitCode: 1 };
const EVENTS = {
  delegated: { agent: 'junior' },
  launched: { workerId: 'w' },
  returned: { workerId: 'w', report: 'Done.', files: ['a'] },
  failed: { failure },
  accepted: { receipts: [] },
  regressed: { failure },
};
const eventOf = (word) =>
  ['pending', 'in_progress', 'blocked'].includes(word) ? { is: 'set', status: word } : { is: word, ...EVENTS[word] };

test.each([
  ['delegated', 'open', { inProgress: true, worker: { busy: true }, startedAt: 'now' }],
  ['delegated launched', 'open', { worker: { id: 'w', busy: true } }],
  ['delegated returned', 'open', { inProgress: true, worker: { busy: false }, report: 'Done.' }],
  ['delegated returned returned', 'open', { files: ['a'] }],
  ['delegated freed', 'open', { inProgress: undefined, worker: { busy: false } }],
  ['delegated returned failed', 'open', { inProgress: undefined, strikes: 1, attempts: 1, lastFailure: failure }],
  ['delegated returned failed continued', 'open', { inProgress: true, worker: { busy: true } }],
  ['failed failed failed', 'blocked', { strikes: 0, attempts: 3 }],
  ['delegated failed failed failed continued', 'blocked', { inProgress: undefined }],
  ['failed failed failed pending failed', 'open', { strikes: 1 }],
  ['blocked failed', 'blocked', { strikes: 1 }],
  ['failed accepted', 'done', { strikes: undefined, lastFailure: undefined, attempts: 2, finishedAt: 'now' }],
  ['accepted regressed', 'open', { receipts: undefined, finishedAt: undefined, regressions: 1 }],
  ['accepted regressed accepted regressed accepted regressed', 'blocked', { regressions: 3 }],
  ['accepted pending', 'open', { receipts: undefined }],
  ['in_progress', 'open', { inProgress: true, startedAt: 'now' }],
])('%s leaves a task %s', (life, mark, record) => {
  const end = life
    .split(' ')
    .reduce((state, word) => advance(state, eventOf(word), 'now'), { mark: 'open', record: {} });
  expect(end).toMatchObject({ mark, record });
});
