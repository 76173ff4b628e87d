import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { utimesSync, watch } from 'node:fs';
import fc from 'fast-check';
import glob from 'fast-glob';
import { describe, expect, test } from 'vitest';
import { HOOK_NAMES } from '../../core/config/schema.ts';
import { parsePlan } from '../../core/plans/parse.ts';
import { Sandbox } from '../../harness/sandbox.ts';
import { startServer } from '../../harness/server.ts';
import {
  APPROVE,
  callAs,
  cli,
  flat,
  hook,
  PLAN,
  planOf,
  serve,
  spawnHook,
  statuses,
  type,
  withPlan,
} from '../support/world.ts';

const range = (length) => Array.from({ length }, (_, index) => index + 1);

test('eight processes tick 80 tasks and append 80 notes at once, and nothing is lost', async () => {
  const box = withPlan(range(80).map(() => 'true'));
  const servers = await Promise.all(range(8).map(() => serve(box)));
  await servers[0].call('boulder_init', { plan_name: 'job' });
  const results = await Promise.all(
    range(80).flatMap((n) => [
      servers[n % 8].call('boulder_update', { task: n, status: 'done' }, { timeout: 170_000 }),
      servers[n % 8].call('notepad_append', { name: 'learnings', content: `note ${n}.` }, { timeout: 170_000 }),
    ]),
  );
  expect(results.filter(({ isError }) => isError)).toEqual([]);
  expect(cli(box, ['status']).stdout).toContain('80/80 done: 80 verified');
  expect(
    box
      .read('.sisyphus/notepads/learnings.md')
      .match(/note \d+/g)
      .sort(),
  ).toEqual(
    range(80)
      .map((n) => `note ${n}`)
      .sort(),
  );
});

describe('SIGKILL at 200 seeded moments of writing', () => {
  /** Each kill comes at a seeded count of file events in the state folders, so it lands inside or between writes. */
  test.concurrent.for(range(4))('series %i of 4', { timeout: 600_000 }, async (series, { expect, onTestFinished }) => {
    // A check leaves proof that it ran, and each third one fails.
    const tasks = range(150).map((n) => `echo >> ../ran-${n}; test ${n % 3} != 0`);
    const box = new Sandbox({ [PLAN]: planOf(tasks), '.sisyphus/notepads/log.md': '' }, 'none');
    onTestFinished(() => box.remove());
    const first = await startServer(box, APPROVE);
    await first.call('boulder_init', { plan_name: 'job' });
    await first.close();

    const acknowledged = { tasks: [], notes: [] };
    let [next, staleLocks] = [0, 0];
    for (const events of fc.sample(fc.noBias(fc.integer({ min: 1, max: 40 })), { seed: series, numRuns: 50 })) {
      const server = await startServer(box, APPROVE);
      let left = events;
      const killed = once(server.client.transport._process, 'exit');
      const watchers = ['runs', 'plans', 'notepads'].map((folder) =>
        watch(box.path(`.sisyphus/${folder}`), () => --left === 0 && process.kill(server.pid, 'SIGKILL')),
      );
      try {
        for (;;) {
          const [task, note] = [(next % 150) + 1, `note ${next++}.`];
          if (!(await server.call('boulder_update', { task, status: 'done' })).isError) acknowledged.tasks.push(task);
          if (!(await server.call('notepad_append', { name: 'log', content: note })).isError)
            acknowledged.notes.push(note);
        }
      } catch {
        await killed;
      }
      for (const watcher of watchers) watcher.close();

      const run = JSON.parse(box.read('.sisyphus/runs/job.json'));
      const plan = parsePlan(box.read(PLAN));
      const ticked = plan.tasks.filter(({ mark }) => mark === 'done').map(({ id }) => Number(id));
      const receipted = range(150).filter((n) => run.tasks[n]?.receipts);
      expect(plan.tasks).toHaveLength(150);
      expect(ticked).toEqual(expect.arrayContaining(acknowledged.tasks));
      expect(receipted).toEqual(expect.arrayContaining(ticked));
      expect(receipted.filter((n) => n % 3 === 0 || !box.has(`../ran-${n}`))).toEqual([]);
      expect(acknowledged.notes.filter((note) => !box.read('.sisyphus/notepads/log.md').includes(note))).toEqual([]);
      // The first lock that is left behind is waited out in real time. The others are aged, to keep the test short.
      for (const lock of glob.sync('.sisyphus/**/*.lock', { cwd: box.root, onlyDirectories: true, absolute: true }))
        if (staleLocks++) utimesSync(lock, 0, 0);
    }
    expect(Math.min(staleLocks, acknowledged.tasks.length, acknowledged.notes.length)).toBeGreaterThan(5);
    expect(cli(box, ['status'])).toMatchObject({ code: 0, stderr: '' });
  });
});

describe('a disk that cannot be written to', () => {
  /** The server gets a small disk of its own for `.sisyphus`, in a mount namespace that nothing else sees. */
  async function onDisk({ skip }, spoil) {
    skip(
      spawnSync('unshare', ['-rm', 'mount', '-t', 'tmpfs', 'none', '/tmp']).status !== 0,
      'this system has no mount namespaces',
    );
    const box = withPlan(range(300).map(() => 'true'));
    await type(box, '/start-work');
    const script = `cp -r .sisyphus ../saved && mount -t tmpfs -o size=256k none .sisyphus && cp -r ../saved/. .sisyphus && ${spoil}; exec "$@"`;
    return { box, server: await serve(box, APPROVE, ['unshare', '-rm', 'sh', '-c', script, 'sh']) };
  }

  test.for([
    ['full', 'cat /dev/zero > .sisyphus/fill 2>/dev/null', /disk is full/],
    ['nearly full', 'cat /dev/zero > .sisyphus/fill 2>/dev/null; truncate -s -8k .sisyphus/fill', /disk is full/],
    ['read-only', 'mount -o remount,ro,bind .sisyphus', /disk is read-only/],
  ])('%s: a clear error, nothing lost, and the guards still hold', async ([, spoil, pattern], context) => {
    const { server } = await onDisk(context, spoil);
    expect(await callAs(server, 'boulder_update', { task: '1', status: 'done' })).toMatchObject({
      isError: true,
      text: expect.stringMatching(pattern),
    });
    expect((await server.call('boulder_status')).text).toContain('0/300 done');
    expect(flat(await server.hook({ tool_name: 'Write', tool_input: { file_path: 'a' } })).decision).toBe('deny');
  });

  test('a hook that fails lets work go on, and tells the user once', async () => {
    const box = withPlan(['true']);
    await type(box, '/start-work');
    box.write({ '.sisyphus/snapshots': 'a file in the way' });
    expect([(await hook(box, 'pre-compact')).toUser, (await hook(box, 'pre-compact')).toUser]).toEqual([
      expect.stringMatching(/hook failed.*snapshots/),
      '',
    ]);
  });
});

describe.each(HOOK_NAMES)('the %s executable', (name) => {
  test('answers empty and garbage input with a message, and blocks nothing', async () => {
    const box = withPlan(['true']);
    for (const input of ['', '{"session_id": ', '[1]', Buffer.from([0, 255, 125])]) {
      const { stdin, result } = spawnHook(box, name);
      stdin.end(input);
      const { code, output } = await result;
      expect([code, JSON.parse(output)]).toEqual([0, { systemMessage: expect.stringContaining('did nothing') }]);
    }
    expect(
      await hook(box, name, { prompt: 7, tool_name: 'Bash', tool_input: [], background_tasks: 'x', cwd: {} }),
    ).toMatchObject({ decision: 'silent', toUser: '' });
  });

  test('gives up on a stdin that never closes', async () => {
    expect((await spawnHook(withPlan(['true']), name).result).code).toBe(0);
  });
});

test("a damaged run record is kept aside and named, and the plan's ticks stand", async () => {
  const box = withPlan(['true', 'true'], { '.sisyphus/runs/job.json': '{"tasks": 7}' });
  box.write({ [PLAN]: box.read(PLAN).replace('[ ]', '[x]') });
  const { text } = await (await serve(box)).call('boulder_init', { plan_name: 'job' });
  expect(box.read(text.match(/kept as (.*damaged-\d+)/)[1])).toBe('{"tasks": 7}');
  expect(statuses(box)).toEqual(['done', 'pending']);
});

test('the lock of a process that is alive but has fallen behind is waited for', async () => {
  const box = withPlan(['true'], { '.sisyphus/notepads/log.md.lock/pid': `${process.pid}` });
  const server = await serve(box);
  const lock = box.path('.sisyphus/notepads/log.md.lock');
  utimesSync(lock, Date.now() / 1000 - 8, Date.now() / 1000 - 8);
  const appended = server.call('notepad_append', { name: 'log', content: 'late' });
  await server.call('notepad_append', { name: 'other', content: 'meanwhile' });
  await server.call('notepad_append', { name: 'other', content: 'meanwhile' });
  expect(box.has('.sisyphus/notepads/log.md')).toBe(false);
  utimesSync(lock, 0, 0);
  expect((await appended).isError).toBe(false);
});
