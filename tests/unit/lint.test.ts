import { expect, test } from 'vitest';
import { lintPlan } from '../../core/plans/lint.ts';
import { parsePlan } from '../../core/plans/parse.ts';
import { mayOverlap } from '../../core/plans/scope.ts';
import { cannotFail } from '../../core/shell/cannot-fail.ts';
import { planOf } from '../support/world.ts';

const lint = (source) =>
  lintPlan(parsePlan(source), { categories: { mine: {} } }).map(
    ({ severity, rule, line }) => `${severity} ${rule} ${line}`,
  );
const task = (more) => ({ Verify: 'npm test', ...more });

test.each([
  ['a sound plan', planOf([task({ Category: 'mine' }), task()]), []],
  ['no tasks', '# Ideas', ['error no-tasks 1']],
  ['a duplicate id', '- [ ] 1. a\n  Verify: `a`\n- [ ] 1. b\n  Verify: `b`', ['error duplicate-id 3']],
  ['an unknown dependency', planOf([task({ 'Blocked By': '9' })]), ['error unknown-dependency 8']],
  ['a cycle', planOf([task({ 'Blocked By': '2' }), task({ 'Blocked By': '1' })]), ['error cycle 7']],
  ['a task that waits for itself', planOf([task({ 'Blocked By': '1' })]), ['error cycle 7']],
  ['a box with no id', '- [ ] Publish\n- [ ] 1. a\n  Verify: `a`', ['warning not-a-task 1']],
  [
    'an id reused for other work',
    '- [x] 1. schema\n  Verify: `a`\n## Next\n- [ ] 1. form',
    ['warning reused-id 4', 'warning no-check 4'],
  ],
  ['no check', planOf([{}]), ['warning no-check 7']],
  [
    'a check that cannot fail',
    planOf(['npm test || true'], { Verify: 'true' }),
    ['warning cannot-fail 4', 'warning cannot-fail 8'],
  ],
  ['an unknown category', planOf([task({ Category: 'constructor' })]), ['warning unknown-category 7']],
  ['a shared file', planOf([task({ Files: '`src/`' }), task({ Files: '`./src/a.ts`' })]), ['warning shared-file 12']],
  [
    'a file shared in order',
    planOf([task({ Files: 'a.ts' }), task({ 'Blocked By': '1' }), task({ Files: 'a.ts', 'Blocked By': '2' })]),
    [],
  ],
])('%s', (_, source, expected) => expect(lint(source)).toEqual(expected));

test.each([
  'true',
  'echo ok',
  'npm test || true',
  'npm test; echo done',
  'npm test | tail -5',
  'a && echo y || echo n',
  'exit 0',
  'npm test &',
])('%s cannot fail', (command) => expect(cannotFail(command)).toBe(true));
test.each([
  'npm test',
  'npm test && echo ok',
  'echo a | grep b',
  'npm test || exit 1',
  'set -o pipefail; a | tail',
  '! true',
  'cat file',
])('%s can fail', (command) => expect(cannotFail(command)).toBe(false));

test.each([
  ['src/a.ts', 'src/ab.ts', false],
  ['src', 'src/a.ts', true],
  ['src/**/*.ts', 'src/x/a.ts', true],
  ['src/*.ts', 'src/*.css', false],
  ['src/**', 'src/x/*.css', true],
  ['src/x/*.ts', 'src', true],
  ['app/[id].tsx', 'app/i.tsx', false],
])('%s overlaps %s: %s', (a, b, expected) =>
  expect([mayOverlap(a, b), mayOverlap(b, a)]).toEqual([expected, expected]),
);
