import { chmodSync, rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import { PLAN, statuses, statusOf } from '../support/world.ts';
import { checkOf, commitsOf, doubling, hired, honest, source, testOf, WORKTREE } from './support.ts';

/** The user's checkout goes on living beside the run's worktree. */

test('a stash has no task done twice, and a branch without the plan pauses the run', async () => {
  const box = doubling([{}, { 'Blocked By': '1' }, { 'Blocked By': '2' }]);
  const { run, agents } = await hired(box, {
    *worker(hire) {
      if (hire.task === '2') box.git('stash');
      if (hire.task === '3') rmSync(box.path(PLAN));
      yield* honest(hire);
    },
  });
  const { code, text } = await run('--no-review');
  expect(code, text).toBe(2);
  expect(text).toMatch(/lost the tick of task 1.*is paused: 2\/3 done.*job.md has gone from your checkout/s);
  expect(text).not.toContain('no plan named');
  expect(agents()).toEqual(['worker 1', 'worker 2', 'worker 3']);
  expect(commitsOf(box).map(({ files }) => files)).toEqual([['src/1.js'], ['src/2.js']]);
});

test('a worktree that is used again takes in the newer commits, or says that it lacks them', async () => {
  const box = doubling([{}, {}], { '.sisyphus/config.json': '{"maxParallel": 1}' });
  box.git('rm', '--quiet', 'test/2.test.js');
  box.commit('Not yet');
  const { run, cli } = await hired(box, {
    *worker(hire) {
      if (hire.task === '1' || box.has(`${WORKTREE}/test/2.test.js`)) yield* honest(hire);
      else yield 'Blocked: there is no test.';
    },
  });
  expect(await run('--no-review')).toMatchObject({ code: 2 });
  box.write({ 'test/2.test.js': testOf(2), 'test/1.test.js': `${testOf(1)}// Reworded.\n`, ...source(2, 'n') });
  box.commit('Add the test');
  expect((await run('--no-review')).text).toMatch(/lacks 1 commit of main.*git -C .*worktrees\/job' merge main/);

  box.git('merge', '--quiet', '--no-edit', 'sisyphus/job');
  const { code, text } = await run('--no-review', '--retry');
  expect(code, text).toBe(0);
  expect(text).toContain('has taken in 2 commits of main');
  expect(commitsOf(box)).toMatchObject([{ subject: 'Step 2', files: ['src/2.js'] }]);
  expect(statusOf(box).tasks).toMatchObject([{ proof: 'proven' }, { proof: 'proven' }]);
  expect((await cli('diff', 'job')).text.match(/^diff --git.*/gm)).toEqual(['diff --git a/src/2.js b/src/2.js']);
});

test.each([
  ['--here', ['--here'], {}],
  ['a set-up command', [], { worktrees: { postCreate: { customCommands: ['cp -R ../../../.venv .'] } } }],
])(
  'a tool that only the checkout has stops the run before any request, and %s mends that',
  async (_, flags, config) => {
    const box = doubling([{ Verify: `.venv/bin/${checkOf(1)}` }], {
      '.gitignore': '.venv\n',
      '.venv/bin/node': '#!/bin/sh\nexec node "$@"\n',
    });
    chmodSync(box.path('.venv/bin/node'), 0o755);
    const { run, model } = await hired(box);
    expect(await run()).toMatchObject({
      code: 1,
      text: expect.stringMatching(/need `.venv\/bin\/node`.*--here.*postCreate.customCommands/),
    });
    expect([model.heard, statuses(box)]).toEqual([[], ['pending']]);
    box.write({ '.sisyphus/config.json': JSON.stringify(config) });
    const { code, text } = await run('--no-review', ...flags);
    expect(code, text).toBe(0);
  },
);
