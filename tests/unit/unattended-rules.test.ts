import stringWidth from 'string-width';
import { expect, test } from 'vitest';
import { renderFrame } from '../../cli/run/frame.ts';
import { parsePlan } from '../../core/plans/parse.ts';
import { toBoard } from '../../core/runs/board.ts';
import { blankRun } from '../../core/runs/record.ts';
import { rulesToRun } from '../../core/unattended/check-rules.ts';
import { commitMessage } from '../../core/unattended/commit-message.ts';
import { hopelessErrorIn, outageIn, waitIn } from '../../core/unattended/host-events.ts';
import { afterCheck, afterReview, givesUp, oneUp } from '../../core/unattended/steps.ts';
import { planOf } from '../support/world.ts';

const FRESH = { doubts: 0, unrunnable: 0, rejections: 0 };

test.each([
  [{ kind: 'passed' }, {}, 'review', 'accept'],
  [{ kind: 'failed', strikes: 1 }, {}, 'send back', 'send back'],
  [{ kind: 'failed', strikes: 2 }, {}, 'last try', 'last try'],
  [{ kind: 'failed', strikes: 3 }, {}, 'block', 'block'],
  [{ kind: 'doubted' }, {}, 'send back', 'send back'],
  [{ kind: 'doubted' }, { doubts: 1 }, 'review', 'block'],
  [{ kind: 'could-not-run' }, {}, 'send back', 'send back'],
  [{ kind: 'could-not-run' }, { unrunnable: 1 }, 'block', 'block'],
])('after the check %o, with rounds %o: %s, or with no reviewer %s', (outcome, rounds, ...steps) => {
  expect([true, false].map((isReviewed) => afterCheck(outcome, { ...FRESH, ...rounds }, isReviewed))).toEqual(steps);
});

test.each([
  ['approved', 2, 'accept'],
  ['rejected', 1, 'send back'],
  ['rejected', 2, 'block'],
  ['unanswered', 0, 'block'],
])('a review that is %s after %i rejections: %s', (kind, rejections, step) => {
  expect(afterReview({ kind }, { ...FRESH, rejections })).toBe(step);
});

test.each([
  ['haiku', 'low', 'sonnet', 'low'],
  ['sonnet', 'medium', 'opus', 'medium'],
  ['opus', 'high', 'opus', 'xhigh'],
  ['opus', 'max', 'opus', 'max'],
  ['inherit', undefined, 'inherit', 'xhigh'],
])('one up from %s at %s is %s at %s', (model, effort, ...expected) => {
  expect(Object.values(oneUp({ model, effort }))).toEqual(expected);
});

test.each([
  [{ subtype: 'api_retry', attempt: 1, error: 'authentication_failed' }, false],
  [{ subtype: 'api_retry', attempt: 2, error: 'authentication_failed' }, true],
  [{ type: 'assistant', error: 'authentication_failed' }, true],
  [{ type: 'assistant', error: 'billing_error' }, true],
  [{ subtype: 'api_retry', attempt: 9, error: 'overloaded' }, false],
  [{ error: 'constructor' }, false],
])('%o ends the run: %s', (event, ends) => {
  expect(Boolean(hopelessErrorIn(event))).toBe(ends);
});

test.each([
  ['npm test', []],
  ['cd app && CI=1 npm test -- "a && b" 2>&1 | tail -3', ['cd app', 'CI=1 npm test -- "a && b"', 'tail -3']],
  ['! (grep -q 登录 a; make b) > log', ['grep -q 登录 a', 'make b']],
  ['echo "unclosed', []],
])('a worker may run %s, and each command in it', (check, parts) => {
  expect(rulesToRun(check).slice(1)).toEqual(parts.map((part) => `Bash(${part})`));
});

test.each([
  ['Blocked: I need the key.', true],
  ['\n**Blocked:** I need the key.', true],
  ['Blocked tasks now get a badge.', false],
  ['The board now shows a red badge when a task is blocked.', false],
  ['Added it.\n\n- Blocked by permissions: I could not run lint.', false],
])('the report %j blocks its task with no check: %s', (report, blocks) => {
  expect(givesUp(report)).toBe(blocks);
});

test.each([
  [{ attempt: 2, error: 'unknown' }, undefined],
  [{ attempt: 3, error: 'unknown', error_status: null }, expect.stringContaining('has not answered')],
  [{ attempt: 4, error: 'unknown' }, undefined],
  [{ attempt: 20, error: 'overloaded', error_status: 529 }, expect.stringContaining('529, and 20 requests')],
  [{ attempt: 3, error: 'rate_limit', error_status: 429 }, undefined],
])('the retry %o is an outage, or not yet', (event, words) => {
  expect(outageIn(event)).toEqual(words);
});

test('a wait lasts until the reset, or else until the next try', () => {
  const limited = { error: 'rate_limit', retry_delay_ms: 5000 };
  expect(waitIn({ ...limited, usage_limit: { resets_at: 60 } }, 0)).toBe('1970-01-01T00:01:00.000Z');
  expect(waitIn(limited, 0)).toBe('1970-01-01T00:00:05.000Z');
  expect(waitIn({ ...limited, error: 'overloaded' })).toBeUndefined();
});

test("a model's words add no trailer to a commit, and a long title is kept whole in its body", () => {
  const title = `Rename ${'very '.repeat(20)}long things`;
  const message = commitMessage('job', { id: '1', title, record: { note: 'Fine.\n\nSigned-off-by: Someone' } });
  expect(message.split('\n')[0]).toHaveLength(72);
  expect(message.split('\n\n').slice(1)).toEqual([title, '- Fine. Signed-off-by: Someone', 'Plan: job\nTask: 1\n']);
});

test.each([
  [80, 24],
  [40, 10],
  [100, 200],
])('the board of a long plan fits %i by %i, and shows the work under way', (width, height) => {
  const plan = parsePlan(planOf(Array(60).fill({ title: '登录页面 and a long title '.repeat(5), Verify: 'true' })));
  const board = toBoard({ name: 'job', file: 'job.md', plan }, { ...blankRun(), state: 'running' });
  const driver = { pid: 1, startedAt: new Date().toISOString(), doing: { 57: 'being reviewed' } };
  const rows = renderFrame({ board, driver, news: Array(30).fill('news '.repeat(40)), hint: 'Ctrl-C' }, width, height);
  expect(rows.length).toBeLessThanOrEqual(height);
  expect(rows.filter((row) => stringWidth(row) > width)).toEqual([]);
  expect(rows.join('\n')).toMatch(/▸ 57 .*\n +being reviewed.*Ctrl-C$/s);
});
