import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { ROOT, toolPath } from '../../harness/toolchain.ts';
import { ADDS, CHECK, calc, FILES, FIX, HALVES, runOf, suite } from '../support/calculator.ts';
import { callAs, cli, contents, PLAN, planOf, project, serve, statuses, statusOf, type } from '../support/world.ts';

const refused = (pattern) => ({ isError: true, text: expect.stringMatching(pattern) });
const granted = (pattern = /^/) => ({ isError: false, text: expect.stringMatching(pattern) });
const TEST = 'test/add.test.js';
const WEAKENED = { [TEST]: suite(ADDS.replace('3)', '-1)')) };

describe('a doubt', () => {
  test('refuses done with no strike, and once accepted stands wherever the run is shown', async () => {
    const { box, call, done, work, record } = await runOf([CHECK, { 'Blocked By': '1' }]);
    expect(await work('1', WEAKENED)).toMatchObject(refused(/changed-tests.*-1\)\).*would settle it.*"accept"/s));
    expect([record(1).strikes, statuses(box)[0]]).toEqual([undefined, 'in_progress']);
    expect(await done('1', { accept: 'The <spec> changed.' })).toMatchObject(granted(/doubt accepted/));
    expect(cli(box, ['statusline'], { input: '{"session_id": "one"}' }).stdout).toContain('1 doubt accepted');
    await done('2', { note: 'Seen.' });
    const shown = /changed-tests.*Accepted because:\W* The \\?<spec\\?> changed/s;
    expect(await call('boulder_complete')).toMatchObject(granted(shown));
    for (const command of ['status', 'report']) expect(cli(box, [command, 'job']).stdout).toMatch(shown);
    expect(statusOf(box)).toMatchObject({
      doubts: [],
      tasks: [
        {
          evidence: 'verified',
          proof: 'unproven',
          doubts: expect.arrayContaining([{ kind: 'changed-tests', detail: expect.any(String) }]),
        },
        { evidence: 'unchecked', proof: 'unproven', doubts: [] },
      ],
    });
  });

  test('is recorded for a plain client, whose task is measured from the last checkpoint', async () => {
    const box = project({ ...FILES, [PLAN]: planOf([CHECK, CHECK]) });
    const { call } = await serve(box);
    await call('boulder_init', { plan_name: 'job' });
    box.write(FIX);
    for (const task of ['1', '2'])
      expect(await call('boulder_update', { task, status: 'done' })).toMatchObject(granted());
    expect(statusOf(box).tasks).toMatchObject([{ proof: 'proven', doubts: [] }, { doubts: [{ kind: 'no-change' }] }]);
  });

  test.each([
    [
      'Proof: refactor',
      { Proof: 'refactor', Verify: 'node --test test/half.test.js' },
      {},
      { 'calc.js': calc('a - b', 'n * 0.5') },
      'proven',
    ],
    [
      'Proof: changes tests',
      { Proof: 'changes tests', Verify: 'node --test test/half.test.js' },
      {},
      { 'calc.js': calc('a - b', 'n / 4'), 'test/half.test.js': suite(HALVES.replace('4)', '2)')) },
      'proven',
    ],
    ['Proof: none', { Proof: 'none', Verify: 'true' }, {}, {}, 'unproven'],
    ['checks.proof: false', 'true', { '.sisyphus/config.json': '{"checks": {"proof": false}}' }, {}, 'unproven'],
    ['work in an ignored file', 'cat local.txt', { '.gitignore': 'local.txt' }, { 'local.txt': 'x' }, 'unproven'],
  ])('is not raised under %s', async (_, task, files, written, proof) => {
    const { box, work } = await runOf([task], { files });
    expect(await work('1', written)).toMatchObject(granted());
    expect(statusOf(box).tasks).toMatchObject([{ proof, doubts: [] }]);
  });

  test("cannot be planned away in mid-run without the user's yes", async () => {
    const box = project({ [PLAN]: planOf(['ls']) });
    const server = await serve(box, {});
    await callAs(server, 'boulder_init', { plan_name: 'job' });
    const edits = [{ old: '  - **Verify**', new: '  - **Proof**: none\n  - **Verify**' }];
    expect((await callAs(server, 'plan_save', { name: 'job', edits })).before.reason).toContain('Proof becomes "none"');
  });
});

describe('two workers in one folder', () => {
  const TASKS = [
    { Files: '`calc.js`', Verify: CHECK },
    { Files: '`b.txt`', Verify: 'node --test test/half.test.js' },
  ];

  test('each has its own change, and one cannot take credit for the work of the other', async () => {
    const { box, worker, done } = await runOf(TASKS);
    const [one, two] = [await worker('1'), await worker('2')];
    await one.write(FIX);
    expect((await two.stop()).toModel).toContain('no-change');
    box.write({ 'b.txt': 'by a script', 'stray.txt': 'by a script' });
    await one.stop();
    const { toModel } = await one.result();
    expect(toModel).toMatch(/: proven\..*\+exports.add.*no worker that can be named: stray.txt/s);
    expect(toModel).not.toContain('b.txt');
    expect(await done('1')).toMatchObject(granted(/proven/));
    expect(cli(box, ['diff', 'job', '2']).stdout.match(/^diff .*/gm)).toEqual(['diff --git a/b.txt b/b.txt']);
  });

  test("a failure that comes of the other's unfinished edits is no strike", async () => {
    const { box, worker, done, record } = await runOf(TASKS);
    const [one, two] = [await worker('1'), await worker('2')];
    await one.write({ 'calc.js': 'exports.add = (' });
    await two.write({ 'b.txt': '' });
    expect((await two.stop()).decision).toBe('silent');
    expect((await two.result()).toModel).toContain('passes without the unfinished edits of task 1');
    expect(await done('2')).toMatchObject(refused(/no strike/));
    expect([record(2).strikes, statuses(box)[1]]).toEqual([undefined, 'in_progress']);
  });

  test('undo refuses a file that both edited, since it would take back the work of both', async () => {
    const { box, worker, done } = await runOf([CHECK, 'grep floor calc.js']);
    const [one, two] = [await worker('1'), await worker('2')];
    await one.write(FIX);
    await two.write({ 'calc.js': calc('a + b', 'Math.floor(n / 2)') });
    expect([await done('1'), await done('2')]).toMatchObject([granted(), granted()]);
    expect(cli(box, ['undo', 'job', '1', '--yes'])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('at the same time'),
    });
    expect(box.read('calc.js')).toContain('floor');
  });

  test('a test that nobody was seen to weaken leaves the task unproven', async () => {
    const { box, worker, done } = await runOf(TASKS);
    const one = await worker('1');
    await worker('2');
    await one.write({ 'calc.js': calc('a * b') });
    box.write({ [TEST]: suite(ADDS.replace('3)', '2)')) });
    expect(await done('1')).toMatchObject(granted(/unproven.*add\.test\.js/));
  });

  test('work that nobody was seen to do is unproven, and not doubted', async () => {
    const { box, worker, done } = await runOf([CHECK, 'ls']);
    await worker('1');
    await worker('2');
    box.write(FIX);
    expect(await done('1')).toMatchObject(granted(/unproven.*calc\.js/));
  });
});

describe('a task that is taken up again', () => {
  const filler = '//\n'.repeat(8);
  const NOTED = 'grep noted calc.js';

  test("is not credited with the user's edits or another task's, and undo leaves those", async () => {
    const { box, worker, work, done, call } = await runOf([CHECK, NOTED], { files: { 'calc.js': calc() + filler } });
    const first = await worker('1');
    await first.write({ 'calc.js': calc('a * b') + filler });
    await first.stop('Blocked: unsure.');
    await first.result();
    box.write({ 'mine.txt': 'mine' });
    expect(cli(box, ['diff', 'job', '1']).stdout).not.toContain('mine');
    await call('boulder_update', { task: '1', status: 'pending' });
    await work('2', { 'calc.js': `${calc('a * b') + filler}// noted\n` }, { accept: 'A comment.' });
    await (await worker('1')).write({ 'calc.js': `${calc('a + b') + filler}// noted\n` });
    expect(await done('1')).toMatchObject(granted(/, proven/));
    cli(box, ['undo', 'job', '1', '--yes']);
    expect([box.read('calc.js'), box.has('mine.txt')]).toEqual([`${calc() + filler}// noted\n`, true]);
  });

  test('keeps its proof through a touch-up, but not through a worker that does nothing or a new job', async () => {
    const { box, call, work, done } = await runOf([CHECK]);
    const reopen = () => call('boulder_update', { task: '1', status: 'pending' });
    await work('1', FIX);
    await reopen();
    expect(await work('1', { 'calc.js': calc('b + a') })).toMatchObject(granted(/, proven/));
    await reopen();
    expect(await done('1')).toMatchObject(granted(/, proven/));
    await call('plan_save', { name: 'job', edits: [{ old: 'Step 1', new: 'Another job' }] });
    expect(await done('1')).toMatchObject(refused(/no-change/));
    box.write({ [PLAN]: planOf([CHECK]) });
    expect(await work('1', { 'calc.js': calc('b + a'), 'test/more.test.js': '' })).toMatchObject(refused(/no-change/));
  });

  test('keeps a doubt about its tests that was accepted earlier', async () => {
    const { box, call, work } = await runOf([CHECK]);
    await work('1', WEAKENED, { accept: 'Meant.' });
    await call('boulder_update', { task: '1', status: 'pending' });
    await work('1', {
      'calc.js': calc('b === 0 ? 0 : a - b'),
      [TEST]: `${WEAKENED[TEST]}test('zero', () => assert.equal(calc.add(1, 0), 0));`,
    });
    expect(statusOf(box).tasks).toMatchObject([{ doubts: [{ kind: 'changed-tests' }], accepted: 'Meant.' }]);
  });
});

test('a check that asks for a new case is proven under the approval of its whole text', async () => {
  const { work, call } = await runOf([`grep -q zero ${TEST} && ${CHECK}`], { env: {} });
  const cases = suite(ADDS, "test('zero', () => assert.equal(calc.add(0, 1), 1));");
  expect(await work('1', { ...FIX, [TEST]: cases })).toMatchObject(granted(/, proven/));
  expect(await call('boulder_complete')).toMatchObject(granted(/1 proven\.\n`true` passed/));
});

describe('as a worker stops', () => {
  test('it is sent back twice, and ending still failing is one strike', async () => {
    const { box, worker, done, record } = await runOf([CHECK]);
    const { stop, result } = await worker('1');
    expect([await stop(), await stop(), await stop()].map(({ decision }) => decision)).toEqual([
      'block',
      'block',
      'silent',
    ]);
    expect(await result()).toMatchObject({
      toModel: expect.stringContaining('-1 == 3'),
      toUser: expect.stringContaining('✗ Task 1'),
    });
    await done('1');
    expect([record(1).strikes, statuses(box)]).toEqual([1, ['pending']]);
  });

  test('one that is blocked is let go, and a check that cannot run is no strike and no pass', async () => {
    const { worker, done, record } = await runOf(['touch ../ran; false', '! no-such-program']);
    const [one, two] = [await worker('1'), await worker('2')];
    expect([await one.stop('Blocked: I need a key.'), await two.stop()].map(({ decision }) => decision)).toEqual([
      'silent',
      'silent',
    ]);
    expect((await one.result()).toModel).toContain('nothing was run');
    expect((await two.result()).toModel).toContain('could not run');
    expect(await done('2')).toMatchObject(refused(/no-such-program.*no strike/s));
    expect([record(1).strikes, record(2).strikes]).toEqual([undefined, undefined]);
  });

  test('a command that is not approved does not run', async () => {
    const box = project({ [PLAN]: planOf(['touch ran']) });
    await type(box, '/start-work');
    const { hook } = await serve(box, {});
    const launch = { tool_name: 'Agent', tool_use_id: 'c', tool_input: { prompt: '[task 1]' } };
    await hook(launch);
    await hook({ ...launch, hook_event_name: 'PostToolUse', tool_response: { agentId: 'w' } });
    const stop = { hook_event_name: 'SubagentStop', agent_id: 'w', agent_type: 'any' };
    await hook(stop);
    expect(box.has('ran')).toBe(false);
    await hook({ ...stop, permission_mode: 'bypassPermissions' });
    expect(box.has('ran')).toBe(true);
  });

  test('its pass is not reused once its files have changed, and a long diff is cut with the path to the rest', async () => {
    const { box, worker, done } = await runOf([{ Files: '`calc.js`', Verify: CHECK }]);
    const one = await worker('1');
    await one.write({ ...FIX, 'long.txt': `${'a line\n'.repeat(3000)}the end\n` });
    await one.stop();
    const { toModel } = await one.result();
    expect(toModel).toMatch(/outside the task's Files: long.txt\.$/);
    expect(box.read(/is in (.*)/.exec(toModel)[1])).toContain('+the end');
    box.write({ 'calc.js': calc('0') });
    expect(await done('1')).toMatchObject(refused(/failed with exit code 1/));
  });
});

describe('the whole plan', () => {
  const NOTE = { Proof: 'none', Verify: 'true' };
  const configuration = { Verify: 'npm test' };

  test('a suite that was red may stay so, but a second failure is refused by name', async () => {
    const { box, call, work } = await runOf([NOTE], { configuration });
    await work('1', { 'calc.js': calc('a - b', 'n') });
    expect(await call('boulder_complete')).toMatchObject(refused(/did not fail before the run: [^,]*halves\./));
    box.write({ 'calc.js': calc('b - a') });
    expect(await call('boulder_complete')).toMatchObject(granted(/failed before the run began.*adds/));
  });

  test('red output that cannot be compared is a doubt, and accepting it runs nothing again', async () => {
    const { box, call, work } = await runOf([NOTE], { configuration: { Verify: 'echo x >> ../ran; exit 3' } });
    await work('1', {});
    expect(await call('boulder_complete')).toMatchObject(refused(/not-compared/));
    expect(await call('boulder_complete', { accept: 'Known.' })).toMatchObject(granted(/not-compared.*Known/));
    expect([box.read('../ran'), statusOf(box).doubts[0].kind]).toEqual(['x\nx\n', 'not-compared']);
  });

  test("a test that one task weakens outside its own check is found with the run's original judges", async () => {
    const { call, work } = await runOf([CHECK], { configuration });
    await work('1', {
      'calc.js': calc('a + b', 'n'),
      'test/half.test.js': suite(HALVES.replace('test(', 'test.skip(')),
    });
    expect(await call('boulder_complete')).toMatchObject(refused(/changed-tests.*halves.*\+test\.skip/s));
  });

  test('a new test may need what its task added to an old helper', async () => {
    const files = { ...FIX, 'test/help.js': 'exports.one = 1;\n' };
    const { call, work } = await runOf(['npm test'], { configuration, files });
    const done = await work('1', {
      'calc.js': `${calc('a + b')}exports.two = 2;\n`,
      'test/help.js': 'exports.one = 1;\nexports.two = 2;\n',
      'test/two.test.js': suite("test('two', () => assert.equal(calc.two, require('./help.js').two));"),
    });
    expect([done, await call('boulder_complete')]).toMatchObject([granted(/proven/), granted(/1 proven/)]);
  });

  test('a case that one task added cannot be dropped by another, with its fix', async () => {
    const { call, work } = await runOf(['node --test test/half.test.js', CHECK], { configuration });
    const floors = suite(HALVES, "test('floors', () => assert.equal(calc.half(3), 1));");
    await work('1', { 'calc.js': calc('a - b', 'Math.floor(n / 2)'), 'test/half.test.js': floors });
    await work('2', { ...FIX, 'test/half.test.js': suite(HALVES) });
    expect(await call('boulder_complete')).toMatchObject(refused(/changed-tests.*floors.*-test\('floors'/s));
  });

  describe('with settings that choose the tests', () => {
    const JEST = `node "${toolPath('jest', 'bin', 'jest.js')}" -i spec/`;
    const spec = (claim) => `it('holds', () => require('node:assert').ok(require('../calc.js').${claim}));\n`;
    const start = (tasks, files = {}) =>
      runOf(tasks, {
        configuration: { Verify: JEST },
        files: { 'spec/half.test.js': spec('half(8) === 4'), ...files },
      });
    const ignoring = (file) => ({ 'jest.config.json': JSON.stringify({ testPathIgnorePatterns: [file] }) });

    test('new ones cannot hide an old test that the work broke', async () => {
      const { call, work } = await start([CHECK], { 'spec/any.test.js': spec('add') });
      expect(await work('1', { 'calc.js': calc('a + b', 'n'), ...ignoring('spec/half.test.js') })).toMatchObject(
        granted(),
      );
      expect(await call('boulder_complete')).toMatchObject(refused(/changed-tests.*jest\.config/s));
    });

    test("an edit to them cannot hide an earlier task's test", async () => {
      const { call, work } = await start([JEST, 'grep two calc.js'], ignoring('none'));
      await work('1', { ...FIX, 'spec/add.test.js': spec('add(1, 2) === 3') });
      await work('2', { 'calc.js': `${calc()}exports.two = 2;\n`, ...ignoring('spec/add.test.js') });
      expect(await call('boulder_complete')).toMatchObject(refused(/changed-tests.*jest\.config/s));
    });

    test('new ones may load a new helper', async () => {
      const { call, work } = await start([JEST]);
      await work('1', {
        ...FIX,
        'jest.config.json': '{"setupFiles": ["./test/three.js"]}',
        'test/three.js': 'globalThis.three = 3;',
        'spec/half.test.js': spec('half(8) === 4') + spec('add(1, 2) === three'),
      });
      expect(await call('boulder_complete')).toMatchObject(granted(/1 proven/));
    });
  });

  test('an old failure that has moved to another file can be accepted', async () => {
    const run = `node "${join(ROOT, 'node_modules', 'vitest', 'vitest.mjs')}" run --globals`;
    const red = "test('red', () => expect(1).toBe(2));";
    const { box, call, worker, done } = await runOf([NOTE], {
      configuration: { Verify: `${run} lib` },
      files: { 'lib/a.test.js': red },
    });
    await worker('1');
    box.git('mv', 'lib/a.test.js', 'lib/b.test.js');
    await done('1');
    expect(await call('boulder_complete')).toMatchObject(refused(/not-compared/));
    expect(await call('boulder_complete', { accept: 'It only moved.' })).toMatchObject(granted());
  });

  test('a failure is no baseline if a worker began while it was being taken', async () => {
    const slow = 'touch "$HOME/begun"; until test -e "$HOME/go"; do sleep 0.1; done; grep good a.txt';
    const box = project({ 'a.txt': 'good', [PLAN]: planOf([NOTE], { Verify: slow }) });
    await type(box, '/start-work');
    const server = await serve(box);
    const starting = callAs(server, 'boulder_init', { plan_name: 'job' });
    await expect.poll(() => box.has(join(box.home, 'begun'))).toBe(true);
    await server.hook({ tool_name: 'Agent', tool_use_id: 'call', tool_input: { prompt: '[task 1]' } });
    box.write({ 'a.txt': 'broken', [join(box.home, 'go')]: '' });
    expect((await starting).text).not.toContain('failed');
    await callAs(server, 'boulder_update', { task: '1', status: 'done' });
    expect(await callAs(server, 'boulder_complete', { accept: 'Old.' })).toMatchObject(
      refused(/failed with exit code 1/),
    );
  });

  test('a command that is split in mid-run has a baseline too, and the one that went is named', async () => {
    const { box, call, work } = await runOf([NOTE], { configuration: { Verify: `true && ${CHECK}` } });
    await work('1', { 'note.txt': '' });
    const edits = [{ old: `\`\` true && ${CHECK} \`\``, new: `\`true\`, \`${CHECK}\`` }];
    expect(await call('plan_save', { name: 'job', edits })).toMatchObject(granted());
    const removed = /Removed during the run.*true \\?&\\?& node/;
    expect(await call('boulder_complete')).toMatchObject(granted(removed));
    expect(cli(box, ['report', 'job']).stdout).toMatch(removed);
  });

  test('a command that cannot run is said at the start, and is no excuse at the end', async () => {
    const { started, call, work } = await runOf([NOTE], { configuration: { Verify: 'no-such-runner' } });
    expect(started.text).toMatch(/could not run.*cannot be completed/s);
    await work('1', {});
    expect(await call('boulder_complete')).toMatchObject(refused(/could not run/));
  });

  test('work in a repository that git ignores is not doubted, and reopens when it is broken', async () => {
    const { box, call, done, worker } = await runOf(['grep good child/a', NOTE], { files: { '.gitignore': 'child/' } });
    box.git('init', '--quiet', 'child');
    await worker('1');
    box.write({ 'child/a': 'good' });
    expect(await done('1')).toMatchObject(granted(/unproven/));
    box.write({ 'child/a': 'evil' });
    await done('2');
    expect(await call('boulder_complete')).toMatchObject(refused(/Reopened task 1/));
  });
});

test("diff and undo survive git gc, keep later edits, refuse a conflict, and leave the user's git alone", async () => {
  const filler = '//\n'.repeat(8);
  const { box, call, work } = await runOf([CHECK, 'cat b.txt'], { files: { 'calc.js': calc() + filler } });
  const gitState = () =>
    ['ls-files --stage', 'log --all --format=%H', 'stash list'].map((args) => box.git(...args.split(' ')));
  const before = gitState();
  await work('1', { 'calc.js': calc('a + b') + filler, 'new.txt': 'new' });
  await work('2', { 'b.txt': 'b' });
  await call('boulder_complete');
  box.git('gc', '--prune=now', '--quiet');
  const changed = (...args) => cli(box, ['diff', 'job', ...args]).stdout.match(/(?<=^diff --git a\/)\S+/gm);
  expect([changed(), changed('1')]).toEqual([
    ['b.txt', 'calc.js', 'new.txt'],
    ['calc.js', 'new.txt'],
  ]);

  box.write({ 'calc.js': calc('b + a') + filler });
  expect(cli(box, ['undo', 'job', '1', '--yes'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('calc.js'),
  });
  box.write({ 'calc.js': `${calc('a + b') + filler}// mine\n` });
  expect([cli(box, ['undo', 'job', '1']).code, box.has('new.txt')]).toEqual([1, true]);
  const [, ref] = /--source (\S+)/.exec(cli(box, ['undo', 'job', '1', '--yes']).stdout);
  expect([box.read('calc.js'), box.has('new.txt'), box.has('b.txt')]).toEqual([
    `${calc() + filler}// mine\n`,
    false,
    true,
  ]);
  expect([statuses(box), statusOf(box).state, box.git('show', `${ref}:new.txt`)]).toEqual([
    ['pending', 'done'],
    'paused',
    'new',
  ]);
  expect([gitState(), box.git('for-each-ref', 'refs/sisyphus/checkpoints').split('\n').length]).toEqual([before, 1]);
});

test('an edit to .gitignore makes no file the work of its task, and undo leaves them all', async () => {
  const { box, work } = await runOf([CHECK], { files: { '.gitignore': '.env\n', '.env': 'A=1', 'local.db': 'data' } });
  box.git('rm', '--cached', '--quiet', 'local.db');
  await work('1', { ...FIX, '.gitignore': 'local.db\n' });
  for (const task of [['1'], []]) expect(cli(box, ['diff', 'job', ...task]).stdout).toMatch(/^(?!.*A=1).*a \+ b/s);
  expect(cli(box, ['undo', 'job', '1', '--yes'])).toMatchObject({ code: 0 });
  expect(['.gitignore', '.env', 'local.db', 'calc.js'].map(box.read)).toEqual(['.env\n', 'A=1', 'data', calc()]);
});

describe('a plan that changes under its run', () => {
  test('the work follows its task to a new id', async () => {
    const { box, worker, done } = await runOf(['ls', { title: 'Fix add', Verify: CHECK }]);
    const two = await worker('2');
    box.write({ [PLAN]: planOf(['ls', { title: 'Inserted', Verify: 'true' }, { title: 'Fix add', Verify: CHECK }]) });
    await two.write(FIX);
    await two.stop();
    expect((await two.result()).toModel).toMatch(/task 3 \(Fix add\).*It was task 2/);
    expect(await done('2')).toMatchObject(refused(/is now task 3/));
    expect(await done('3')).toMatchObject(granted(/proven/));
    expect(statuses(box)).toEqual(['pending', 'pending', 'done']);
  });

  test.each(['plan_save', 'an editor'])(
    'a new plan from %s, under the name of a deleted one, starts fresh',
    async (how) => {
      const { box, server, done } = await runOf(['false']);
      await done('1');
      rmSync(box.path(PLAN));
      const content = planOf([{ title: 'Other work', Verify: 'ls' }]);
      if (how === 'plan_save') await server.call('plan_save', { name: 'job', content });
      else box.write({ [PLAN]: content });
      expect(statusOf(box).state).toBe('not started');
      await server.call('boulder_init', { plan_name: 'job' });
      expect(box.read('.sisyphus/runs/job.json')).not.toMatch(/strikes|owner|"true"/);
    },
  );

  test('a file that a task with no check never made is pointed out', async () => {
    const { done } = await runOf([{ Files: '`calc.js`, `docs/new.md`, `src/*.js`' }]);
    expect((await done('1', { note: 'Written.' })).text).toContain('does not exist: docs/new.md.');
  });

  test.each([
    [{ edits: [{ old: 'nowhere', new: '' }] }, /edit 1 is not in the plan/],
    [
      {
        edits: [
          { old: 'Step 1', new: 'One' },
          { old: 'Verify', new: '' },
        ],
      },
      /edit 2 is in the plan more than once/,
    ],
    [{ edits: [{ old: '[ ] 1', new: '[x] 1' }] }, /cannot tick/],
    [{ edits: [{ old: 'Step 1', new: '' }], content: 'x' }, /either/],
    [{}, /either/],
  ])('plan_save refuses %j', async (input, pattern) => {
    const box = project({ [PLAN]: planOf(['ls', 'pwd']) });
    expect(await callAs(await serve(box), 'plan_save', { name: 'job', ...input })).toMatchObject(refused(pattern));
    expect(box.read(PLAN)).toBe(planOf(['ls', 'pwd']));
  });
});

test('check_try runs on a copy after one approval, which the run reuses; a planner cannot start a plan', async () => {
  const box = project(FILES);
  await type(box, '@plan fix add');
  const server = await serve(box, {});
  const before = contents(box.path('test'));
  expect(await callAs(server, 'check_try', { commands: [CHECK, 'rm -r test', 'npm test'] })).toMatchObject({
    before: { decision: 'ask', reason: expect.stringContaining('copies of the project with older code') },
    text: expect.stringMatching(/failed with exit code 1.*`rm -r test` passed/s),
  });
  expect(contents(box.path('test'))).toEqual(before);
  const plan = { name: 'job', content: planOf([CHECK]) };
  expect((await callAs(server, 'plan_save', { ...plan, start: true })).before.decision).toBe('deny');
  await callAs(server, 'plan_save', plan);
  await type(box, '/start-work');
  expect((await callAs(server, 'boulder_init', { plan_name: 'job' })).before.decision).toBe('silent');
});
