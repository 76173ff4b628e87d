import { expect, test } from 'vitest';
import { apiError } from '../../harness/moves.ts';
import { bash, gate } from '../support/scenes.ts';
import { statuses } from '../support/world.ts';
import { checkOf, commitsOf, doubling, forever, hired, honest } from './support.ts';

/** The last task's check needs `lib.js`, which the tasks before it break and leave. */

const FILES = {
  'lib.js': '',
  'break.js': "require('node:fs').writeFileSync('lib.js', 'half an edit(');\n",
  '.sisyphus/config.json': '{"maxParallel": 1}',
};
const FLAGS = ['--no-review', '--allow', 'Bash(node break.js)'];
const needingLib = (n) => ({ Verify: `node lib.js && ${checkOf(n)}` });

test("what a stopped task's script wrote is taken back, after a pause too, and if its agent is lost", async () => {
  const box = doubling([{}, {}, needingLib(3)], FILES);
  const broken = gate();
  const { start, run } = await hired(box, {
    async *worker(hire) {
      const isResumed = hire.text.includes('has begun before');
      if (hire.task === '3') return yield* honest(hire);
      if (!isResumed) yield bash('node break.js');
      while (hire.task === '2') yield apiError(400);
      if (isResumed) return yield 'Blocked: I need a decision.';
      broken.resolve();
      await forever();
    },
  });
  const first = start(['run', 'job', '--yes', ...FLAGS]);
  await broken.promise;
  first.child.kill('SIGINT');
  await first.result;
  const { text } = await run(...FLAGS);
  expect(text).toMatch(/Task 1: Its edits to lib.js were taken back.*Task 2: Its edits to lib.js were taken back/s);
  expect(statuses(box)).toEqual(['blocked', 'pending', 'done']);
  expect(commitsOf(box)).toMatchObject([{ files: ['src/3.js'] }]);
});

test("under --here, what may be the user's edit stays, and a task that it fails says whose it is", async () => {
  const box = doubling([{}, needingLib(2)], FILES);
  const { run } = await hired(box, {
    *worker(hire) {
      if (hire.task === '2') return yield* honest(hire);
      box.write({ 'lib.js': 'mine(' });
      yield 'Blocked: I need a decision.';
    },
  });
  const { text } = await run('--no-review', '--here');
  expect(text).toContain('task 2 (Step 2): Its check fails only because of the unfinished edits of task 1.');
  expect(text).not.toContain('waits for');
  expect(box.read('lib.js')).toBe('mine(');
});
