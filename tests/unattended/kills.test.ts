import { mkdirSync, utimesSync, watch } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import glob from 'fast-glob';
import { expect, test } from 'vitest';
import { bash } from '../support/scenes.ts';
import { PLAN, planOf, project, statusOf } from '../support/world.ts';
import { commitsOf, doubling, hired, runRecord, WORKTREE } from './support.ts';

/**
 * So many writes to the run's record, and so many milliseconds more. They count from the start, and for every fourth
 * moment from the next tick, so that the run gets on however slow the machine is.
 */
const MOMENTS = fc.sample(fc.tuple(fc.integer({ min: 1, max: 9 }), fc.nat(80)), {
  seed: 12,
  numRuns: 30,
  unbiased: true,
});

/** Every third task waits for the two before it. */
const taskNumbered = (n) => ({
  Files: `\`${n}.txt\``,
  Verify: `grep -q made ${n}.txt`,
  ...(n % 3 === 0 && { 'Blocked By': `${n - 2}, ${n - 1}` }),
});
const upTo = (n) => Array.from({ length: n }, (_, at) => at + 1);

/** A dead process's lock is taken over after five seconds, which need not be waited for each time. */
function ageLocks(box) {
  for (const lock of glob.sync('.sisyphus/**/*.lock', { cwd: box.root, onlyDirectories: true, absolute: true }))
    utimesSync(lock, 1, 1);
}

test('after SIGKILL at 30 moments, the plan is finished with no accepted task done twice or lost', {
  timeout: 900_000,
}, async () => {
  const planWith = (n) => planOf(upTo(n).map(taskNumbered), { Verify: 'true' });
  const box = project({ [PLAN]: planWith(3), '.sisyphus/config.json': '{"maxParallel": 2}' });
  const ticked = () => [...box.read(PLAN).matchAll(/\[x\] (\d+)/g)].map(([, id]) => id);
  const { start, run } = await hired(box, {
    *worker({ task, write }) {
      expect(ticked()).not.toContain(task);
      yield box.has(`${WORKTREE}/${task}.txt`) ? bash(`cat ${task}.txt`) : write({ [`${task}.txt`]: 'made\n' });
    },
  });
  const runs = box.path('.sisyphus/runs');
  mkdirSync(runs);
  let [size, accepted] = [3, []];
  for (const [moment, [writes, delay]] of MOMENTS.entries()) {
    // The plan grows ahead of the run, so that every kill finds it at work.
    while (size - accepted.length < 4) {
      box.write({ [PLAN]: box.read(PLAN) + planWith(size + 1).slice(planWith(size).length) });
      size++;
    }
    let seen = 0;
    const { child, result } = start(['run', 'job', '--yes', '--no-review']);
    const watcher = watch(runs, async (_, file) => {
      const counts = file === 'job.json' && (moment % 4 < 3 || ticked().length > accepted.length);
      if (counts && ++seen === writes) await sleep(delay).then(() => child.kill('SIGKILL'));
    });
    const { text } = await result.finally(() => watcher.close());
    expect(child.signalCode, text).toBe('SIGKILL');
    expect(ticked()).toEqual(expect.arrayContaining(accepted));
    accepted = ticked();
    ageLocks(box);
  }
  expect(accepted.length).toBeGreaterThan(6);

  const { code, text } = await run('--no-review');
  expect(code, text).toBe(0);
  expect(statusOf(box).tasks).toMatchObject(Array(size).fill({ status: 'done', proof: 'proven' }));
  const commits = commitsOf(box).map(({ subject, files }) => `${subject}: ${files}`);
  expect(commits.sort()).toEqual(
    upTo(size)
      .map((n) => `Step ${n}: ${n}.txt`)
      .sort(),
  );
  expect(box.git('-C', WORKTREE, 'status', '--porcelain')).toBe('');
  await expect.poll(() => box.processes()).toEqual([]);
});

test("a kill between a task's receipts and its tick does not have the task done again", async () => {
  const diesAtTick = `
    const fs = require('node:fs'), { renameSync } = fs;
    fs.renameSync = (from, to) => to.endsWith('job.md') ? process.kill(process.pid, 'SIGKILL') : renameSync(from, to);`;
  const box = doubling([{}], { '../dies.cjs': diesAtTick });
  const { start, run, agents } = await hired(box);
  const NODE_OPTIONS = `--require "${box.path('../dies.cjs')}"`;
  await start(['run', 'job', '--yes', '--no-review'], { NODE_OPTIONS }).result;
  expect([runRecord(box).tasks[1].receipts.length, statusOf(box).tasks[0].status]).toEqual([1, 'pending']);
  ageLocks(box);

  const { code, text } = await run('--no-review');
  expect(code, text).toBe(0);
  expect([agents(), commitsOf(box).map(({ files }) => files)]).toEqual([['worker 1'], [['src/1.js']]]);
  expect(statusOf(box).tasks).toMatchObject([{ status: 'done', proof: 'proven' }]);

  box.write({ [PLAN]: box.read(PLAN).replace('[x]', '[ ]') });
  await run('--no-review');
  expect(agents(), 'a box that the user clears afterwards stays cleared').toHaveLength(2);
});
