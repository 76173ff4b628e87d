import { expect, test } from 'vitest';
import { decideStop, endsWithQuestion } from '../../core/sessions/stop-rule.ts';

const facts = { next: 'Next: task 1.', progress: 'a', background: 'nothing', interrupted: false };
const nudges = (total, stalled, progress = 'a', asked = undefined) => ({ nudges: { total, stalled, progress, asked } });

test.each([
  ['work can proceed', {}, nudges(1, 1)],
  ['two nudges brought no progress', nudges(2, 2), nudges(3, 3)],
  ['there was progress', nudges(3, 3, 'earlier'), nudges(4, 1)],
  ['only a shell runs', { background: 'shell' }, nudges(1, 1)],
  ['only a teammate is there', { background: 'teammate', ...nudges(1, 1) }, nudges(2, 2)],
  ['work followed what the user said', { sinceUser: 'work' }, nudges(1, 1)],
  ['Claude asks a question', { asks: true }, nudges(1, 1, 'a', true)],
  ['it asks after a reminder that was for no question', { asks: true, ...nudges(1, 1) }, nudges(2, 2, 'a', true)],
  ['it asks again after progress', { asks: true, ...nudges(1, 1, 'earlier', true) }, nudges(2, 1, 'a', true)],
])('nudges when %s', (_, change, counted) => {
  expect(decideStop({ ...facts, ...change })).toMatchObject({
    ...counted,
    nudge: expect.stringMatching(/task 1.*not the user's consent/),
  });
});

test.each([
  [{ background: 'work' }, 'still running'],
  [{ next: undefined, blocked: 'task 2' }, 'blocked: task 2'],
  [{ resultDue: true }, "worker's result"],
  [{ interrupted: true }, 'interrupted'],
  [{ sinceUser: 'no work' }, 'waiting for you'],
  [{ planMode: true }, 'plan mode'],
  [{ asks: true, ...nudges(1, 1, 'a', true) }, 'your answer'],
  [nudges(3, 3), '3 reminders with no progress'],
  [nudges(25, 1, 'earlier'), '25 reminders'],
  [{ background: 'shell', ...nudges(1, 1) }, 'background shell'],
])('lets go on %j, and says why', (change, why) =>
  expect(decideStop({ ...facts, ...change })).toEqual({ why: expect.stringContaining(why) }),
);

test.each([
  ['Shall I commit?', true],
  ['**Shall I commit?** Or push.', true],
  ['Which one?\n\n1. Redis\n2. Postgres', true],
  ['« Je continue ? »', true],
  ['要提交吗？请告诉我。', true],
  ['هل أتابع؟', true],
  ['Να συνεχίσω;', true],
  ['Շարունակե՞մ', true],
  ['Done; moving on.', false],
  ['It is `a ? b : c`.', false],
  ['See https://example.com/a?b=1 and user?.name', false],
  [`Why? ${'Because. '.repeat(80)}`, false],
])('%j asks: %s', (message, expected) => expect(endsWithQuestion(message)).toBe(expected));
