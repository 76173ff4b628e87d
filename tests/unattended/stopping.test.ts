import { statSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect, test } from 'vitest';
import { which } from '../../core/system/which.ts';
import { apiError, costing, rateLimit } from '../../harness/moves.ts';
import { bash, gate } from '../support/scenes.ts';
import { PLAN, planOf, project, statuses, statusOf } from '../support/world.ts';
import { commitsOf, doubling, forever, hired, honest, runRecord, source } from './support.ts';

const PATIENTLY = { timeout: 120_000 };

test('a usage limit is waited out, and API errors are no strikes', async () => {
  const box = doubling([{}]);
  let [hires, waited] = [0, 0];
  const { run, agents } = await hired(box, {
    *worker(hire) {
      // The host retries an overload itself. It gives up on a bad request, unless it can mend that.
      if (++hires === 1) for (;;) yield apiError(400);
      yield apiError(529);
      yield apiError(529);
      const limited = yield apiError(529);
      waited = (yield rateLimit(3)).at - limited.at;
      yield* honest(hire);
    },
  });
  const { code, text } = await run('--no-review');
  expect(code, text).toBe(0);
  expect(waited).toBeGreaterThan(2000);
  expect(text).toMatch(/A usage limit was reached. Waiting until (\w+ )?\d\d:\d\d/);
  expect(text).toContain('lost its agent, which is no strike');
  expect(text).toContain('The API has answered 529, and 3 requests in a row have failed.');
  expect(agents()).toEqual(['worker 1', 'worker 1']);
  expect(runRecord(box).tasks[1].attempts).toBe(1);
});

test('a task whose agent is lost three times is left open, and the run ends with an error', async () => {
  const box = doubling([{ Category: 'own' }], {
    '.sisyphus/config.json': '{"categories": {"own": {"agent": "nobody"}}}',
  });
  const { run } = await hired(box, {
    *worker() {
      for (;;) yield apiError(400);
    },
  });
  expect(await run('--here')).toMatchObject({
    code: 1,
    text: expect.stringMatching(/has no agent "nobody".*Left for the next run:.*invalid_request/s),
  });
  expect(statuses(box)).toEqual(['pending']);
});

test('where the stronger model is not on offer, the last try is made with the usual one', async () => {
  const box = doubling([{}]);
  const { run, agents } = await hired(box, {
    *worker(hire) {
      while (hire.model.includes('opus')) yield apiError(404, {}, 'not_found_error');
      if (hire.text.includes('Multiply by two.')) yield* honest(hire);
    },
    *oracle() {
      yield 'Multiply by two.';
    },
  });
  const { code, text } = await run('--no-review', '--here');
  expect(code, text).toBe(0);
  expect(agents()).toEqual(['worker 1', 'oracle 1', 'worker 1', 'worker 1']);
});

test('a bad sign-in ends the run at once', async () => {
  const box = doubling([{}, { 'Blocked By': '1' }]);
  const { run, model } = await hired(box, {
    *worker() {
      for (;;) yield apiError(401);
    },
  });
  expect(await run()).toMatchObject({ code: 1, text: expect.stringMatching(/could not sign in.*\/login.*401/) });
  expect(model.heard.length).toBeLessThan(5);
  expect(statusOf(box).state).toBe('paused');
  expect(statuses(box)).toEqual(['pending', 'pending']);
  expect(box.processes()).toEqual([]);
});

const NO_CLAUDE = { PATH: [process.execPath, which('git')].map(dirname).join(':') };
const signing = (box) => {
  box.git('config', 'commit.gpgSign', 'true');
  box.git('config', 'gpg.program', 'false');
};
const nameless = (box) => box.write({ [`${box.home}/.gitconfig`]: '[user]\nuseConfigOnly = true\n' });
const confined = (box) =>
  box.write({ '.claude/settings.json': '{"sandbox": {"enabled": true, "allowUnsandboxedCommands": false}}' });
const cyclic = (box) => box.write({ [PLAN]: planOf([{ 'Blocked By': '2' }, { 'Blocked By': '1' }]) });

test.each([
  ['no claude', /no "claude" on the PATH/, { env: NO_CLAUDE }],
  ['a plan that does not lint', /cannot run until this is fixed.*cycle/s, { arrange: cyclic }],
  ['no approval', /not approved.*\$ node test\/1.test.js.*--yes/s, { flags: [] }],
  ['no approval, detached', /not approved/, { flags: ['--detach'] }],
  ['no identity', /git does not know who you are/, { arrange: nameless }],
  ['a key that cannot sign', /could not sign without you/, { arrange: signing }],
  ['a strict sandbox', /no check could run.*checks.unsandboxed/, { arrange: confined }],
  ['a limit that is no number', /Give a number above 0/, { flags: ['--max-cost', 'lots'] }],
])('%s starts nothing', async (_, message, { env = {}, arrange = (_box) => {}, flags = ['--yes'] }) => {
  const box = doubling([{}]);
  arrange(box);
  const { cli, model } = await hired(box, {}, env);
  expect(await cli('run', 'job', ...flags)).toMatchObject({ code: 1, text: expect.stringMatching(message) });
  expect(model.heard).toEqual([]);
  expect([box.has('.sisyphus/runs'), box.git('branch', '--list', 'sisyphus/*')]).toEqual([false, '']);
});

test('without git, only --here will do, and broken settings are named', async () => {
  const box = project({ [PLAN]: planOf(['cat made.txt']), '.claude/settings.json': '{,}' }, 'none');
  const { run } = await hired(box, {
    *worker({ write }) {
      yield write({ 'made.txt': 'made' });
    },
  });
  expect(await run()).toMatchObject({ code: 1, text: expect.stringContaining('--here') });
  expect(await run('--here', '--no-review')).toMatchObject({
    code: 0,
    text: expect.stringMatching(/settings.json is not valid JSON.*1 unproven/s),
  });
});

test('a cost limit counts all the workers together, and pauses the run', async () => {
  const box = doubling([{}, {}]);
  const spent = { 1: gate(), 2: gate() };
  const { run } = await hired(box, {
    async *worker({ task, write }) {
      // At $2 a million, neither reaches the limit alone.
      spent[task].resolve();
      await Promise.all([spent[1].promise, spent[2].promise]);
      yield costing({ input_tokens: 150_000 }, write(source(task)));
      await forever();
    },
  });
  const { code, text } = await run('--max-cost', '0.5');
  expect(code, text).toBe(2);
  expect(text).toContain('The cost limit of $0.50 was reached.');
  expect(statusOf(box)).toMatchObject({ state: 'paused', usage: { costUsd: expect.closeTo(0.6, 1) } });
  expect(box.processes()).toEqual([]);
});

test('a time limit pauses the run', async () => {
  const box = doubling([{}]);
  const { run } = await hired(box, {
    async *worker() {
      yield await forever();
    },
  });
  expect(await run('--max-time', '0.05')).toMatchObject({ code: 2, text: expect.stringContaining('time limit') });
  expect(statusOf(box).state).toBe('paused');
  expect(box.processes()).toEqual([]);
});

test('Ctrl-C leaves no process, SIGKILL leaves none for long, and a second run is refused meanwhile', async () => {
  const box = doubling([{}]);
  let isStalling = true;
  const { start, run, cli } = await hired(box, {
    *worker(hire) {
      if (!isStalling) return yield* honest(hire);
      yield bash(
        hire.text.includes('has begun before') ? 'sleep 603' : '(setsid sleep 602 >/dev/null 2>&1 &); sleep 601',
      );
    },
  });
  const commands = () => box.processes().map(({ command }) => command.trim());
  const stall = () => start(['run', 'job', '--yes', '--allow', 'Bash']);

  const first = stall();
  await expect.poll(commands, PATIENTLY).toEqual(expect.arrayContaining(['sleep 601', 'sleep 602']));
  const refusal = {
    code: 1,
    text: expect.stringContaining(`already running unattended, as process ${first.child.pid}`),
  };
  expect(await run()).toMatchObject(refusal);
  expect(statusOf(box).unattended).toMatchObject({
    pid: first.child.pid,
    doing: { 1: expect.stringContaining('working') },
  });
  process.kill(-first.child.pid, 'SIGINT');
  expect(await first.result).toMatchObject({ code: 2, text: expect.stringContaining('You pressed Ctrl-C.') });
  await expect.poll(commands, { timeout: 2000 }).toEqual([]);
  expect(statSync(box.path('.sisyphus/logs/job/run.log')).mode & 0o077).toBe(0);

  const second = stall();
  await expect.poll(commands, PATIENTLY).toContain('sleep 603');
  second.child.kill('SIGKILL');
  await expect.poll(commands).toEqual([]);
  expect((await cli('status')).text).toContain('was cut off');

  isStalling = false;
  expect(await run('--no-review')).toMatchObject({ code: 0 });
  expect(commitsOf(box)).toHaveLength(1);
});
