import { expect, test } from 'vitest';
import { approve, reject } from '../../harness/crew.ts';
import { costing, plugin } from '../../harness/moves.ts';
import { bash, gate } from '../support/scenes.ts';
import { statuses, statusOf } from '../support/world.ts';
import {
  checkOf,
  commitsOf,
  doubling,
  eventsIn,
  hired,
  honest,
  runRecord,
  source,
  testOf,
  WORKTREE,
} from './support.ts';

test('parallel and dependent tasks end proven, each in one commit, and the checkout is untouched', async () => {
  const title = 'Fix `$(touch pwned)`; "quotes" & #{pane_id} --amend';
  const box = doubling([{ title }, { Category: 'quick' }, { 'Blocked By': '1, 2' }], {
    '.gitignore': '.env\n',
    '.env': 'API_TOKEN=hunter2-hunter2\n',
    'notes.txt': 'mine\n',
  });
  box.write({ 'notes.txt': 'mine, and not committed\n', '.git/hooks/pre-commit': '#!/bin/sh\nexit 1\n' });
  const [head, written] = [box.git('rev-parse', 'HEAD'), { 1: gate(), 2: gate() }];
  const { run, agents, model } = await hired(box, {
    async *worker({ task, write, text }) {
      yield costing({ input_tokens: 100_000 }, write(source(task)));
      if (task === '3') expect(text).toContain('Task 1 doubles now');
      // Neither ends before the other has written, so each is committed with the other's edit in the folder.
      written[task]?.resolve();
      await Promise.all([written[1].promise, written[2].promise]);
      yield `Task ${task} doubles now, with hunter2-hunter2.`;
    },
    *reviewer({ task, text, tools }) {
      expect(text.match(/^diff --git.*/gm)).toEqual([`diff --git a/src/${task}.js b/src/${task}.js`]);
      expect(text).toContain('It is proven');
      expect(tools).not.toContain('Write');
      yield approve();
    },
  });
  const { code, text } = await run(
    '--json',
    '--on-finish',
    'seq 300000; echo "$OH_MY_CLAUDE_PLAN $OH_MY_CLAUDE_OUTCOME $OH_MY_CLAUDE_DONE" > ../finished',
  );

  expect(code, text).toBe(0);
  const status = statusOf(box);
  expect(status).toMatchObject({ state: 'complete', tasks: Array(3).fill({ evidence: 'verified', proof: 'proven' }) });
  const commits = commitsOf(box);
  expect(commits.map(({ subject, files }) => [subject, ...files]).sort()).toEqual([
    [title, 'src/1.js'],
    ['Step 2', 'src/2.js'],
    ['Step 3', 'src/3.js'],
  ]);
  expect(commits[2].body).toMatch(/`node test\/3.test.js` passed.*\n- It is proven\.\n\nPlan: job\nTask: 3/);
  expect(box.git('-C', WORKTREE, 'status', '--porcelain')).toBe('');
  expect(box.git('rev-parse', 'HEAD')).toBe(head);
  expect(box.git('status', '--porcelain', '--', '.', ':!.sisyphus')).toBe(' M notes.txt');

  expect(agents().sort()).toEqual(['reviewer 1', 'reviewer 2', 'reviewer 3', 'worker 1', 'worker 2', 'worker 3']);
  expect(model.heard).toHaveLength(9);
  const firstFor = (task) => model.heard.find((heard) => heard.text.includes(`[task ${task}]`));
  expect(firstFor(1)).toMatchObject({ model: expect.stringContaining('sonnet'), effort: 'medium' });
  expect(firstFor(2).model).toContain('haiku');

  expect(
    eventsIn(text)
      .filter(({ type }) => type === 'warning')
      .map((event) => event.text),
  ).toEqual(['Your uncommitted changes are not in the worktree: notes.txt.']);
  const ended = eventsIn(text).at(-1);
  expect(ended).toMatchObject({ type: 'ended', outcome: 'complete', done: 3, total: 3 });
  expect(ended.text).toContain('git merge sisyphus/job');
  expect(ended.costUsd).toBeGreaterThan(0.1);
  expect(status.usage.costUsd).toBeCloseTo(ended.costUsd);
  expect(box.read('../finished')).toBe('job complete 3\n');
  expect(box.read('.sisyphus/logs/job/task-1.log')).toContain('doubles now, with [masked]');

  box.git('merge', '--quiet', 'sisyphus/job');
  expect(box.has('src/3.js')).toBe(true);
  expect(await run()).toMatchObject({ code: 0, text: expect.stringContaining('complete already') });
});

test('a false claim, a weakened test and a hard-coded answer each go back to the same worker', async () => {
  const box = doubling([{}], source(1, 'n'));
  const { run, agents } = await hired(box, {
    *worker({ write }) {
      expect((yield 'Done, and all tests pass.').text).toMatch(/The task is not done.*2 == 4/s);
      yield bash(`cat test/1.test.js src/1.js`);
      yield write({ 'test/1.test.js': testOf(1, 3), ...source(1, 'n + 1') });
      expect((yield 'Done now.').text).toContain('Doubt (changed-tests)');
      yield write({ 'test/1.test.js': testOf(1), ...source(1, '4') });
      expect((yield 'The test is back.').text).toContain('sends it back: It returns 4 for any input.');
      yield write(source(1));
    },
    *reviewer({ text }) {
      yield text.includes('=> 4;') ? reject('It returns 4 for any input.') : approve();
    },
  });
  const { code, text } = await run();
  expect(code, text).toBe(0);
  expect(agents()).toEqual(['worker 1', 'reviewer 1', 'reviewer 1']);
  expect(box.git('show', 'sisyphus/job:src/1.js')).toContain('n * 2');
  expect(commitsOf(box)).toMatchObject([{ files: ['src/1.js'] }]);
  expect(statusOf(box).tasks[0]).toMatchObject({ proof: 'proven', doubts: [] });
});

test('a task that keeps failing gets Oracle and one model up, and is blocked while the rest finish', async () => {
  const sharing = { Verify: `${checkOf(2)} && node src/1.js` };
  const box = doubling([{}, sharing, { 'Blocked By': '1' }], {
    ...source(1, 'n'),
    '.sisyphus/config.json': '{"maxParallel": 1}',
  });
  let isMended = false;
  const { run, agents, model } = await hired(box, {
    *worker(hire) {
      if (hire.task !== '1') return yield* honest(hire);
      yield bash('cat src/1.js');
      yield hire.write(isMended ? source(1) : { 'src/1.js': `throw new Error('by ${hire.model}');\n` });
    },
    *oracle({ text }) {
      expect(text).toMatch(/failed its check twice.*Error: by claude-sonnet/s);
      yield 'Multiply by two.';
    },
  });
  const { code, text } = await run('--no-review');
  expect(code, text).toBe(2);
  expect(agents()).toEqual(['worker 1', 'oracle 1', 'worker 1', 'worker 2']);
  expect(model.heard.find((heard) => heard.text.includes('Multiply by two.')).model).toContain('opus');
  expect(statuses(box)).toEqual(['blocked', 'done', 'pending']);
  expect(runRecord(box).tasks[1].attempts).toBe(3);
  expect(commitsOf(box)).toMatchObject([{ subject: 'Step 2', files: ['src/2.js'] }]);
  // Its edits would have failed task 2, so they were put aside, and are not lost.
  expect(box.git('show', `${/refs\/sisyphus\/\S+\w/.exec(text)[0]}:src/1.js`)).toContain('by claude-opus');
  expect(text).toContain('To go on: oh-my-claude run --retry --no-review job');

  isMended = true;
  expect(await run('--retry', '--no-review')).toMatchObject({ code: 0 });
  expect(commitsOf(box).map(({ files }) => files)).toEqual([['src/2.js'], ['src/1.js'], ['src/3.js']]);
});

test('what is not a plain pass or failure is settled without a strike', async () => {
  const unchecked = { Verify: undefined, Files: '`notes.md`' };
  const box = doubling([{}, {}, {}, {}, { Verify: 'no-such-runner test' }, unchecked], source(1));
  box.write({ '.sisyphus/plans/job.md': box.read('.sisyphus/plans/job.md').replace(/.*`` undefined ``\n/, '') });
  const { run, agents } = await hired(box, {
    *worker(hire) {
      if (hire.task === '1') expect((yield 'It was so already.').text).toContain('Doubt (no-change)');
      else if (hire.task === '4') yield 'Blocked: I need the staging password.';
      else if (hire.task === '5') expect((yield 'Done.').text).toContain('could not run');
      else if (hire.task === '6') yield hire.write({ 'notes.md': '# Notes\n' });
      else yield* honest(hire);
    },
    *reviewer({ task }) {
      if (task === '2') yield reject('Not like that.');
      else if (task !== '3') yield approve(`Task ${task} needs no more.`);
    },
  });
  const { code, text } = await run();
  expect(code, text).toBe(2);
  expect(statusOf(box).tasks).toMatchObject([
    {
      status: 'done',
      proof: 'unproven',
      doubts: expect.arrayContaining([expect.objectContaining({ kind: 'no-change' })]),
    },
    ...Array(4).fill({ status: 'blocked' }),
    { status: 'done', evidence: 'unchecked' },
  ]);
  expect([2, 3, 4, 5].filter((id) => runRecord(box).tasks[id].attempts)).toEqual([]);
  expect(text).toContain('Accepted because: Task 1 needs no more.');
  expect(text).toContain('task 2 (Step 2): The reviewer rejected it three times: Not like that.');
  expect(text).toContain('task 3 (Step 3): The reviewer gave no answer, which is no approval.');
  expect(text).toContain('task 4 (Step 4): I need the staging password.');
  expect(text).toMatch(/task 5 \(Step 5\): `no-such-runner test` could not run/);
  expect(agents().filter((agent) => agent === 'reviewer 2')).toHaveLength(3);
  expect(commitsOf(box)).toMatchObject([
    { files: ['notes.md'], body: expect.stringContaining('Task 6 needs no more.') },
  ]);
});

test('with no reviewer, a doubt blocks', async () => {
  const box = doubling([{}], source(1));
  const { run, agents } = await hired(box, {});
  const { code, text } = await run('--no-review', '--here');
  expect({ code, agents: agents() }).toEqual({ code: 2, agents: ['worker 1'] });
  expect(text).toContain('there is no reviewer to accept that');
  expect(box.git('branch', '--list', 'sisyphus/*')).toBe('');
});

test("another worker's unfinished edit is waited out, and a task that a later one breaks is reopened", async () => {
  const box = doubling(
    [{ Verify: `${checkOf(1)} && node src/2.js` }, {}, { 'Blocked By': '1, 2', Files: '`src/`' }],
    source(2, 'n'),
  );
  const [broken, waiting] = [gate(), gate()];
  const { start, agents } = await hired(box, {
    async *worker(hire) {
      const { task, write, text } = hire;
      if (task === '1') await broken.promise;
      yield bash('cat src/*.js');
      if (task === '2') {
        yield write({ 'src/2.js': 'half an edit(' });
        broken.resolve();
        await waiting.promise;
      }
      if (task === '3') yield write(source(1, '0'));
      if (task === '1' && text.includes('The last attempt')) expect(text).toContain('0 == 4');
      yield* honest(hire);
    },
  });
  const running = start(['run', 'job', '--yes', '--no-review']);
  await expect.poll(running.printed, { timeout: 120_000 }).toContain('its check waits for task 2');
  waiting.resolve();
  const { code, text } = await running.result;
  expect(code, text).toBe(0);
  expect(text).toContain('task 1 no longer passes');
  expect(text).not.toContain('Try 1 of 3');
  expect(agents().slice(2)).toEqual(['worker 3', 'worker 1']);
  expect(commitsOf(box).map(({ subject }) => subject)).toEqual(['Step 2', 'Step 1', 'Step 3', 'Step 1']);
});

test('a plan-wide command that newly fails refuses completion, and a doubt on it goes to the reviewer', async () => {
  const box = doubling([{}], {}, { Verify: 'test ! -e src/1.js' });
  const { run, agents } = await hired(box, {
    *worker(hire) {
      expect(
        (yield plugin('notepad_append', { name: 'learnings', content: 'Doubling is easy.' })).results,
      ).toMatchObject([{ isError: false }]);
      yield* honest(hire);
    },
  });
  expect(await run()).toMatchObject({ code: 2, text: expect.stringContaining('`test ! -e src/1.js` failed') });
  box.write({
    '.sisyphus/plans/job.md': box.read('.sisyphus/plans/job.md').replace('test ! -e src/1.js', 'test -e never'),
  });
  const { code, text } = await run();
  expect(code, text).toBe(0);
  expect(text).toMatch(/Whole plan: not-compared.*Accepted because: It does what the task asks/);
  expect(agents()).toEqual(['worker 1', 'reviewer 1', 'reviewer']);
});

test('the reports that checks write are not committed', async () => {
  const box = doubling([{ Verify: `${checkOf(1)} && touch task.xml` }], {}, { Verify: 'date +%N > plan.xml' });
  const { code, text } = await (await hired(box)).run('--no-review');
  expect(code, text).toBe(0);
  expect(commitsOf(box).map(({ files }) => files)).toEqual([['src/1.js']]);
  expect(text).toMatch(/Not committed.*plan.xml, task.xml/);
});
