import { once } from 'node:events';
import { createServer } from 'node:http';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { couldNotRun, describeFailure, passed } from '../../core/checks/receipt.ts';
import { listenForWatcher } from '../../core/checks/watchers.ts';
import { checked, manifest, needs, nodeTests, script } from './running.ts';

const outcome = (receipt) => (passed(receipt) ? 'passed' : couldNotRun(receipt) ? 'could not run' : 'failed');

const KINDS = {
  'could not run': [
    'nosuch --all',
    '! nosuch -q TODO a.txt',
    '! nosuch 2>/dev/null',
    'nosuch | wc -l',
    'test -z "$(nosuch 2>&1)"',
    'nosuch || true',
    'if nosuch; then false; fi',
    'true\n! nosuch\ntrue',
    "sh -c '! nosuch'",
    '! echo a | xargs nosuch',
    '! timeout 9 nosuch',
    'env A=1 nosuch',
    'npm test',
    'npm test 2>&1 | tail -20',
    'npm test --silent',
    'pnpm test',
    'pnpm exec nosuch',
    'make test',
    './negates.sh',
    './interpreter.sh',
    'node_modules/.bin/nosuch',
    'node node_modules/nosuch/cli.js',
    '.venv/bin/nosuch',
    '"/no such/bin/nosuch"',
    '! ./scripts/nosuch.sh',
  ],
  failed: [
    'node new.js',
    './scripts/new.sh',
    'bash scripts/new.sh',
    'cat made.txt',
    './a.txt',
    'npm run new',
    'make new',
    'node --test says.test.js',
    'node says.js',
    'echo "bash: nosuch: command not found"; exit 1',
    'exit 127',
  ],
  passed: [
    'command -v nosuch || test -f a.txt',
    'if command -v nosuch >/dev/null; then nosuch; else true; fi',
    'nosuch -q TODO a.txt || grep -q TODO a.txt',
    'echo "sh: 1: nosuch: not found"',
    'test "$CI" = 1',
  ],
};

test.each(Object.entries(KINDS))('these commands end as: %s', async (expected, commands) => {
  const says = "require('node:child_process').execSync('nosuch', { stdio: 'inherit' })";
  const files = {
    'a.txt': 'TODO',
    'package.json': manifest({ test: 'nosuch run' }),
    Makefile: 'test:\n\t@nosuch run\n',
    'says.js': says,
    'says.test.js': `require('node:test')('runs it', () => { ${says} })`,
  };
  const box = checked(files, ['pnpm']);
  script(box, 'negates.sh', '! nosuch');
  script(box, 'interpreter.sh', '');
  box.write({ 'interpreter.sh': '#!/usr/bin/env nosuch\n' });
  for (const command of commands) {
    const receipt = await box.run(command, { inCopy: true });
    expect.soft(outcome(receipt), `${command}\n${receipt.output}`).toBe(expected);
    if (couldNotRun(receipt))
      expect.soft(describeFailure(receipt)).toMatch(/could not run[\s\S]*nosuch.*` was not found\. Install/);
  }
});

test('a Python with no pytest could not run, and one with no module of the project has failed', async (context) => {
  needs(context, 'python3');
  const box = checked();
  expect((await box.run('python3 -S -m pytest')).couldNotRun).toContain('`pytest` was not found');
  expect(outcome(await box.run('python3 -m newmodule'))).toBe('failed');
});

test("an option of a pytest plugin that is missing could not run, and the project's own has failed", async (context) => {
  needs(context, 'pytest-3');
  const run = (option) => checked().run(`PYTEST_DISABLE_PLUGIN_AUTOLOAD=1 pytest-3 ${option}`);
  expect((await run('--cov=m')).couldNotRun).toContain('`pytest-cov` was not found');
  expect(outcome(await run('--slow'))).toBe('failed');
});

test('a pipe that hides failing tests is no pass, unless it looks for them', async () => {
  const box = checked({ 'a.test.js': "require('node:test')('red', () => { throw 1; });" });
  expect((await box.run('node --test 2>&1 | tail -50')).couldNotRun).toContain('hides');
  expect(outcome(await box.run('node --test | grep -B50 "fail 1"'))).toBe('passed');
});

test('npx downloads no runner', async () => {
  const asked = [];
  const registry = createServer((request, response) => {
    asked.push(request.url);
    const only = { name: 'nosuch', version: '1.0.0', bin: { nosuch: 'a.js' }, dist: { tarball: `${url}/nosuch.tgz` } };
    response.end(JSON.stringify({ name: 'nosuch', 'dist-tags': { latest: '1.0.0' }, versions: { '1.0.0': only } }));
  }).listen(0, '127.0.0.1');
  onTestFinished(() => registry.close());
  await once(registry, 'listening');
  const url = `http://127.0.0.1:${registry.address().port}`;
  const receipt = await checked().run('npx nosuch run', { env: { npm_config_registry: url } });
  expect(receipt.couldNotRun).toContain('`nosuch` was not found');
  expect(asked).not.toContain('/nosuch.tgz');
});

test('a timeout could not run, and so it is read in a receipt that says no more', async () => {
  const receipt = await checked().run('echo begun; sleep 600', { timeoutSeconds: 1 });
  expect(describeFailure(receipt)).toMatch(/timed out[\s\S]*checks\.timeoutSeconds/);
  const stored = [{ timedOut: true, exitCode: null }, { exitCode: 127 }, { exitCode: 126 }, { exitCode: 1 }];
  expect([receipt, ...stored].map(couldNotRun)).toEqual([true, true, true, true, false]);
});

test('a wrapper or a hook that ends the shell early gives no verdict on the code', async () => {
  const box = checked({ '../my home/.claude/session-env/one/sessionstart-hook-0.sh': 'exit 0' });
  expect((await box.run('false', { caller: { session: 'one' } })).couldNotRun).toContain('CLAUDE_ENV_FILE');
  box.write({ '.sisyphus/config.json': '{"checks": {"wrapper": "false"}}' });
  expect((await box.run('true')).couldNotRun).toContain('checks.wrapper');
  box.write({ '.sisyphus/config.json': '{"checks": {"wrapper": "env"}}' });
  expect([outcome(await box.run('false')), outcome(await box.run('! nosuch'))]).toEqual(['failed', 'could not run']);
});

describe('a watcher', () => {
  test('is stopped long before the timeout, with its output', async () => {
    const files = { 'package.json': manifest({ test: 'tsc --watch --noEmit --lib es5 a.ts' }), 'a.ts': '' };
    const receipt = await checked(files, ['tsc']).run('npm test');
    expect(receipt.timedOut).toBeUndefined();
    expect(describeFailure(receipt)).toMatch(/could not run[\s\S]*Watching for file changes[\s\S]*is a watcher/);
  });

  test.each([
    ['vitest', ' PASS  Waiting for file changes...\n press h to show help', true],
    ['node dev.js', '[nodemon] clean exit - waiting for changes before restart', true],
    ['node --test --watch', '', true],
    ['jest --watchAll', 'Ran all test suites.', true],
    ['jest --watchAll --watchAll=false', '', false],
    ['grep -e --watch README.md', '', false],
    ['vitest run', `✓ prints "watching for changes"\n${'✓ another test\n'.repeat(50)}`, false],
    ['node --test', '✔ keeps watching for changes (2ms)\n', false],
    ['tsc --watch & sleep 60', 'Watching for file changes.', false],
    ['timeout 60 tsc --watch', 'Watching for file changes.', false],
  ])('is known by its words or its flags: %s', (command, output, expected) => {
    vi.useFakeTimers();
    onTestFinished(() => vi.useRealTimers());
    const found = vi.fn();
    listenForWatcher(command, [command], found).hear(output);
    vi.advanceTimersByTime(60_000);
    expect(found.mock.calls.length > 0).toBe(expected);
  });
});

test.each([
  ['node --test', nodeTests('!red')],
  ['vitest run --globals', "test('red', () => { throw 1; });"],
  ['jest', "test('red', () => { throw 1; });"],
])("another worktree's red test is not held against this checkout: %s", async (command, red) => {
  const box = checked({ 'package.json': '{}', '.gitignore': '.sisyphus' }, ['vitest', 'jest']);
  box.git('worktree', 'add', '.sisyphus/worktrees/other');
  box.write({ '.sisyphus/worktrees/other/theirs.test.js': red });
  expect((await box.run(command)).couldNotRun).toMatch(/another worktree, `\.sisyphus\/worktrees\/other`.*exclude/);
  if (command !== 'node --test') return;
  expect(outcome(await box.run(command, { folder: box.path('.sisyphus/worktrees/other') }))).toBe('failed');
  box.write({ 'ours.test.js': red });
  expect(await box.run(command)).toMatchObject({ couldNotRun: undefined, failures: ['ours.test.js > red'] });
});
