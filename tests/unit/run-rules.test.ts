import { expect, test } from 'vitest';
import { parsePlan } from '../../core/plans/parse.ts';
import { claimantOf } from '../../core/runs/attribution.ts';
import { sameTask, toBoard } from '../../core/runs/board.ts';
import { followTasks, isOfAnotherPlan, outlineOf } from '../../core/runs/identity.ts';
import { saysBlocked, sendBackOver } from '../../core/runs/send-back.ts';
import { againstBaseline } from '../../core/runs/whole-plan.ts';

const claims = (written = [], listed = []) => ({ written, listed });

test.each([
  ['alone', claims(), [], 'own'],
  ['seen to write it, though the other lists it', claims(['src/a.js']), [claims([], ['src/'])], 'own'],
  ['both seen to write it', claims(['src/a.js']), [claims(['src/a.js'])], 'own'],
  ['seen to remove its folder', claims(['src']), [claims()], 'own'],
  ['lists it, and the other was seen to write it', claims([], ['src/a.js']), [claims(['src/a.js'])], 'other'],
  ['lists it', claims([], ['src/*.js']), [claims()], 'own'],
  ['the other lists it', claims(), [claims([], ['src/'])], 'other'],
  ['nobody claims it', claims(['src/a']), [claims([], ['lib/'])], 'unclaimed'],
])('a changed file, where the task is %s', (_, own, others, claimant) => {
  expect(claimantOf('src/a.js', own, others)).toBe(claimant);
});

/** "1 Alpha a" is task 1, titled Alpha, with the check `a`. */
const planOf = (tasks, title = 'Plan') =>
  parsePlan(
    `# ${title}\n${tasks
      .split(', ')
      .map((task) => task.split(' '))
      .map(([id, name, check, box = ' ']) => `- [${box}] ${id}. ${name}\n${check ? `  Verify: \`${check}\`\n` : ''}`)
      .join('')}`,
  );

test.each([
  ['1 Alpha a, 2 Beta b', '2'],
  ['1 Alpha a, 2 New n, 3 Beta b', '3'],
  ['1 Alpha a, 2 New b, 3 Beta b', '3'],
  ['1 Beta b, 2 Alpha a', '1'],
  ['1 Beta b', '1'],
  ['1 Alpha a, 2 Reworded b', '2'],
  ['1 Alpha a, 2 Beta other', '2'],
  ['1 Alpha a, 2 New n, 3 Reworded b', '3'],
  ['1 Alpha a, 2 Beta n, 3 Beta b', '3'],
  ['1 Alpha a, 2 Replaced r', 'gone: Beta'],
])('the record of "2 Beta b" in the plan "%s" is that of %s', (tasks, key) => {
  const record = { identity: { title: 'Beta', verify: ['b'] } };
  expect(followTasks({ 2: record }, planOf(tasks).tasks)).toEqual({ [key]: record });
});

test.each([
  ['Model, Fix login crash, Add CSV and TSV export, Docs', '3'],
  ['Model, Fix CSV import, Add CSV and TSV export, Docs', '3'],
  ['Model, Export orders as a sheet, Docs', '2'],
  ['Model, Fix login crash, Docs', 'gone: Add CSV export'],
  ['Model, Docs, Fix CSV import', 'gone: Add CSV export'],
  ['Model, Test CSV export, Add CSV and TSV export', 'gone: Add CSV export'],
])('where checks tell no task apart, the record of "2. Add CSV export" in "%s" is that of %s', (titles, key) => {
  for (const verify of [['npm test'], []]) {
    const record = { identity: { title: 'Add CSV export', verify } };
    const tasks = titles.split(', ').map((title, index) => ({ key: `${index + 1}`, title, verify }));
    expect(followTasks({ 2: record }, tasks, ['Model', 'Add CSV export', 'Docs'])).toEqual({ [key]: record });
  }
});

test.each([
  ['Billing', '1 Migrate m, 2 Cron c, 3 Readme r', true],
  ['Billing', '1 Migrate a, 2 Cron a, 3 Readme a', true],
  ['Renamed', '1 Reworded a, 2 Readme b', false],
  ['Plan', '1 Migrate m, 2 Cron c, 3 Readme r', false],
])('is "%s: %s" another plan than "Plan: 1 Alpha a, 2 Readme b"? %s', (title, tasks, expected) => {
  const run = { state: 'paused', tasks: {}, plan: outlineOf(planOf('1 Alpha a, 2 Readme b')) };
  expect(isOfAnotherPlan(run, planOf(tasks, title))).toBe(expected);
});

test('the record of a deleted task does not pass to an old one with the same check', () => {
  const record = { identity: { title: 'Beta', verify: ['b'] } };
  const [before, plan] = [planOf('2 Beta b, 3 Gamma b'), planOf('2 Gamma b')];
  const board = toBoard({ plan }, { state: 'running', plan: outlineOf(before), tasks: { 2: record } });
  expect(board.run.tasks).toEqual({ 'gone: Beta': record });
  expect(before.tasks.map((task) => sameTask(board, task)?.title)).toEqual([undefined, 'Gamma']);
});

test.each([
  ['Plan', '1 Alpha a, 2 New n', false],
  ['Renamed', '1 Alpha other', false],
  ['Plan', '1 Reworded a', false],
  ['Plan', '1 New n', true],
  ['Another', '1 New a', true],
  ['Another', '1 New n x', false],
])('is "%s: %s" another plan than "Plan: 1 Alpha a"? %s', (title, tasks, expected) => {
  const run = { state: 'paused', tasks: {}, plan: outlineOf(planOf('1 Alpha a')) };
  expect(isOfAnotherPlan(run, planOf(tasks, title))).toBe(expected);
});

test.each([
  ['failed', undefined, 'failures'],
  ['failed', { failures: 1, doubts: 1 }, 'failures'],
  ['failed', { failures: 2, doubts: 0 }, undefined],
  ['doubted', { failures: 2, doubts: 0 }, 'doubts'],
  ['doubted', { failures: 0, doubts: 1 }, undefined],
  ['could-not-run', undefined, undefined],
  ['disturbed', undefined, undefined],
  ['passed', undefined, undefined],
])('a worker whose check %s, sent back %j, goes back over %s', (kind, sentBack, over) => {
  expect(sendBackOver({ kind }, sentBack)).toBe(over);
});

test.each([
  ['Blocked: I need the API key.', true],
  ['**BLOCKED** on a decision', true],
  ['Added the form.\nStatus: blocked', true],
  ["I'm blocked, since the database is down.", true],
  ['Done.\n- Blocked: none', false],
  ['Done. The badge has two states:\n- Open: grey\n- **Blocked**: red', false],
  ['- Blocked: no key', true],
  ['I added the form.\n\nBlocked: no key', true],
  ['Done. Nothing is blocked.', false],
  ['Requests from blocked users now get a 403.', false],
  ['Blocked users now get a 403.', false],
  ['It prints:\n```\nblocked: 3\n```', false],
])('the report %j says blocked: %s', (report, expected) => {
  expect(saysBlocked(report)).toBe(expected);
});

const red = (...failures) => ({ command: 't', exitCode: 1, failures: failures.length ? failures : undefined });
const missing = { command: 't', exitCode: 127, couldNotRun: 'Install it.' };

test.each([
  ['had no baseline', undefined, red('a'), 'refused'],
  ['was green', { exitCode: 0 }, red('a'), 'refused'],
  ['fails as it did', red('a', 'b'), red('a'), 'excused'],
  ['has a new failure', red('a'), red('a', 'b'), 'refused'],
  ['cannot be compared', red(), red(), 'not-compared'],
  ['could not run at the start', missing, red('a'), 'refused'],
  ['never could run', missing, missing, 'refused'],
])('a red plan-wide command that %s', (_, before, after, expected) => {
  const meaning = againstBaseline(before, after);
  expect(meaning ? (meaning.kind ?? 'refused') : 'excused').toBe(expected);
});
