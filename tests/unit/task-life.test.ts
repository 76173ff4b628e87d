import { expect, test } from 'vitest';
import { advance } from '../../core/runs/task-life.ts';

const failure = { command: 'test', exitCode: 1 };
const change = { before: 'one', after: 'two', files: ['a'] };
const EVENTS = {
  delegated: { worker: { agent: 'junior' }, from: { tree: 'one' } },
  redelegated: { is: 'delegated', worker: { agent: 'junior' }, from: { tree: 'two' } },
  unmeasured: { is: 'delegated', worker: { agent: 'junior' } },
  struck: { is: 'failed', failure, atStop: true },
  bounced: { is: 'sent back', over: 'failures' },
  checked: { from: { tree: 'two' } },
  undone: { change },
  launched: { workerId: 'w' },
  returned: { workerId: 'w', report: 'Done.', files: ['a'] },
  failed: { failure },
  accepted: { check: { commands: [], receipts: [], change } },
  regressed: { failure },
  reticked: { is: 'ticked again' },
  moved: { is: 'moved on', from: { tree: 'two' } },
  told: { text: 'Hello', heard: false },
  heard: { count: 1 },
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
  ['delegated struck failed', 'open', { strikes: 1, attempts: 1 }],
  ['delegated struck failed failed', 'open', { strikes: 2, attempts: 2 }],
  ['delegated struck continued struck', 'open', { strikes: 2 }],
  ['delegated bounced bounced', 'open', { worker: { sentBack: { failures: 2, doubts: 0 } } }],
  ['delegated bounced returned continued', 'open', { worker: { sentBack: undefined } }],
  ['delegated accepted regressed redelegated', 'open', { base: { tree: 'two' }, changes: [change] }],
  ['unmeasured failed checked', 'open', { base: undefined }],
  ['delegated accepted undone', 'open', { changes: [], files: [] }],
  ['accepted regressed reticked', 'open', { receipts: undefined }],
  ['delegated checked moved', 'open', { base: { tree: 'two' }, check: undefined }],
  ['told told heard accepted regressed', 'open', { messages: [{ heard: true }, { heard: false }] }],
  ['in_progress', 'open', { inProgress: true, startedAt: 'now' }],
])('%s leaves a task %s', (life, mark, record) => {
  const end = life
    .split(' ')
    .reduce((state, word) => advance(state, eventOf(word), 'now'), { mark: 'open', record: {} });
  expect(end).toMatchObject({ mark, record });
});
