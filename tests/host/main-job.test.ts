import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { runHost } from '../../harness/host.ts';
import { delegate } from '../../harness/model.ts';
import { plugin, use } from '../../harness/moves.ts';
import { claudeBinary, ROOT, toolPath } from '../../harness/toolchain.ts';
import { bash, done, FOREGROUND, failed, gate, init, succeeded, ultrawork, write } from '../support/scenes.ts';
import { APPROVE, contents, isAlive, modeOf, PLAN, planOf, project, statuses, withPlan } from '../support/world.ts';

const env = APPROVE;

test.each(['.', '.claude-plugin/plugin.json', 'dist/plugin'])('%s passes strict validation', (target) => {
  expect(
    spawnSync(claudeBinary(), ['plugin', 'validate', '--strict', target], { cwd: ROOT, env: project().env }).status,
  ).toBe(0);
});

test('the demo goes from @plan to a proven plan', () => {
  const output = execFileSync('npm', ['run', 'demo'], {
    cwd: ROOT,
    encoding: 'utf8',
    env: { ...project().env, NO_COLOR: '1' },
  }).replace(/\s+/g, ' ');
  const steps = [
    'are scripted',
    'Not writing to src/minutes.js',
    'The plan is saved',
    'exactly these. you Yes',
    'All tests pass!',
    'Doubt (changed-tests)',
    'Fixed the code',
    'proven. 2/2 done',
  ];
  expect(steps.map((step) => output.indexOf(step))).toSatisfy((places) =>
    places.every((place, index) => place > (places[index - 1] ?? -1)),
  );
  expect(output).toContain('2/2 done: 2 verified; 2 proven');
});

test('idle, the plugin injects nothing, creates nothing and offers no hook tool', async () => {
  const box = project();
  const host = await runHost(box, 'what is ultrawork?', {
    *lead(first) {
      expect(first.text).toContain('mcp__plugin_sisyphus_state__boulder_init');
      expect(first.text).not.toMatch(/\[sisyphus\]|state__hook/);
      expect((yield [write(box, 'a.json', '{}'), bash('ls')]).text).not.toContain('[sisyphus]');
    },
  });
  expect([box.git('status', '--porcelain', '--ignored'), host.messages]).toEqual(['?? a.json', []]);
});

test.each(['default', 'bypassPermissions'])(
  'ulw goes from the prompt to boulder_complete (permission mode %s)',
  async (mode) => {
    const box = project();
    // The host refuses bypass mode to root unless it is told that the machine is a throwaway one.
    const options =
      mode === 'default' ? { answer: () => true } : { args: [`--permission-mode=${mode}`], env: { IS_SANDBOX: '1' } };
    const host = await runHost(box, 'ulw make the file', ultrawork(box), options);
    expect([statuses(box), modeOf(box, host.sessionId()), host.dialogs.length]).toEqual([
      ['done'],
      undefined,
      mode === 'default' ? 1 : 0,
    ]);
  },
);

test('a background worker is routed, briefed, reported on its result and not its launch, and continued', async () => {
  const box = withPlan([{ Category: 'deep', Files: '`a.txt`', Verify: 'grep right a.txt' }]);
  function* untilBack(heard) {
    while (!heard.text.includes('has returned')) heard = yield 'Waiting.';
    return heard;
  }
  const script = {
    *lead() {
      yield init();
      const launch = yield delegate('[task 1]');
      launched.resolve();
      expect(launch.text).not.toContain('has returned');
      const { text } = yield* untilBack(launch);
      expect(text).toContain("outside the task's Files: stray.txt");
      const [, worker] = text.match(/SendMessage to (\w+)/);
      yield* untilBack(yield use('SendMessage', { to: worker, summary: 'Fix it', message: 'It must say right.' }));
      yield done('1');
      yield plugin('boulder_complete');
    },
    async *subagent(first) {
      expect(first).toMatchObject({
        model: expect.stringContaining('opus'),
        effort: 'high',
        text: expect.stringContaining('## Rules'),
      });
      expect([first.system.includes('You are a worker'), first.tools.includes('Agent')]).toEqual([true, false]);
      await launched.promise;
      expect(yield done('1')).toMatchObject(failed(/subagent cannot/));
      yield [write(box, 'a.txt', 'wrong'), bash('echo x > stray.txt')];
      for (let round = 0; round < 2; round++) expect((yield 'All good.').text).toContain('The task is not done');
      expect((yield 'All good. ulw').text).toContain('It must say right.');
      expect(statuses(box)).toEqual(['in_progress']);
      yield write(box, 'a.txt', 'right');
    },
  };
  const launched = gate();
  await runHost(box, '/start-work', script, { env });
  expect(statuses(box)).toEqual(['done']);
});

test('a result that arrives in the middle of a turn brings the verdict too', async () => {
  const box = withPlan([{ Verify: 'true', Proof: 'none' }]);
  const script = {
    *lead() {
      yield init();
      let heard = yield delegate('[task 1]');
      while (!heard.text.includes('<task-notification>')) heard = yield bash('sleep 0.3');
      expect(heard.text).toContain('has returned');
      yield done('1');
      yield plugin('boulder_complete');
    },
  };
  await runHost(box, '/start-work', script, { env });
});

test('a task that a later one breaks is reopened at completion', async () => {
  const box = withPlan(['cat a.txt', { 'Blocked By': '1', Verify: 'cat b.txt' }]);
  const script = {
    *lead() {
      yield init();
      for (const task of ['1', '2']) {
        yield delegate(`[task ${task}]`, FOREGROUND);
        expect(yield done(task)).toMatchObject(succeeded());
      }
      expect(yield plugin('boulder_complete')).toMatchObject(failed(/Reopened task 1.*No such file/s));
    },
    *subagent({ text }) {
      yield bash(text.includes('[task 1]') ? 'touch a.txt' : 'mv a.txt b.txt');
    },
  };
  await runHost(box, '/sisyphus:start-work job', script, { env });
  expect(statuses(box)).toEqual(['pending', 'done']);
});

test('a cloned plan runs nothing until it is approved, a no is not nudged past, and an edited check asks again', async () => {
  const box = withPlan(['touch first'], {}, { Verify: 'touch whole' });
  const answers = [false, true, false];
  const script = {
    *lead() {
      expect(yield init()).toMatchObject(failed(/said no/));
      expect(box.has('whole')).toBe(false);
      expect((yield 'Then I will stop.').text).toContain('Go ahead');
      yield init();
      box.write({ [PLAN]: box.read(PLAN).replace('touch first', 'touch second') });
      yield done('1');
    },
  };
  const { dialogs } = await runHost(box, ['/start-work', 'Go ahead'], script, { answer: () => answers.shift() });
  expect(dialogs.map(({ reason }) => reason.match(/touch \w+/g))).toEqual([
    ['touch first', 'touch whole'],
    ['touch first', 'touch whole'],
    ['touch second'],
  ]);
  expect(['whole', 'first', 'second'].map(box.has)).toEqual([true, false, false]);
});

test('a check that hangs or prints 100 MB ends cleanly, and hooks are answered meanwhile', async () => {
  const tasks = ['sleep 600 & echo $! > ../pid; wait', 'yes | head -c 100000000; echo the end; false', {}];
  const box = withPlan(tasks, { '.sisyphus/config.json': '{"checks": {"timeoutSeconds": 8}}' });
  let checkRanDuringHook = false;
  const script = {
    *lead() {
      yield init();
      yield delegate('[task 3]');
      expect(yield done('1')).toMatchObject(failed(/timed out/));
      expect([checkRanDuringHook, isAlive(box.read('../pid'))]).toEqual([true, false]);
      const [{ text }] = (yield done('2')).results;
      expect([text.includes('y\nthe end'), text.length < 6000]).toEqual([true, true]);
    },
    async *subagent() {
      await expect.poll(() => box.has('../pid')).toBe(true);
      expect(yield bash(`rm ${PLAN}`)).toMatchObject(failed(/being run/));
      checkRanDuringHook = isAlive(box.read('../pid'));
    },
  };
  await runHost(box, '/start-work', script, { env });
});

test('each mistake gets an error that says what to do, and changes nothing', async () => {
  const cycle = planOf([{ 'Blocked By': '2' }, { 'Blocked By': '1' }]);
  const box = withPlan(['true'], { '.sisyphus/plans/loop.md': cycle });
  const before = contents(box.root);
  const script = {
    *lead(first) {
      expect(first.text).toContain('There is no plan named "nope". The plans are: job, loop.');
      expect(yield init('nope')).toMatchObject(failed(/The plans are/));
      expect(yield plugin('boulder_update', { task: '9', status: 'done', plan_name: 'job' })).toMatchObject(
        failed(/Use one of its ids: 1/),
      );
      expect(yield init('loop')).toMatchObject(failed(/1 → 2 → 1\. Change/));
      expect(yield plugin('plan_save', { name: 'new', content: cycle })).toMatchObject(failed(/cycle/));
      expect(yield plugin('plan_save', { name: '../out', content: planOf(['a']) })).toMatchObject(
        failed(/Use a plain name/),
      );
    },
  };
  await runHost(box, '/start-work nope', script);
  expect(contents(box.root)).toEqual(before);
});

test('the model is told of exactly the error that it introduced', async () => {
  const box = project({
    'tsconfig.json': '{}',
    'old.ts': 'export const old: number = "x";',
    'a.ts': 'export const a = 1;',
    'b.ts': 'import { a } from "./a";\na.toFixed();',
  });
  mkdirSync(box.path('node_modules'));
  symlinkSync(toolPath('typescript-5'), box.path('node_modules/typescript'));
  await runHost(
    box,
    'change a',
    {
      *lead() {
        yield use('Read', { file_path: box.path('a.ts') });
        const { text } = yield use('Edit', { file_path: box.path('a.ts'), old_string: '1', new_string: 'true' });
        expect(text.match(/This edit introduced.*(\n\S+:\d+: .*)*/)[0]).toBe(
          "This edit introduced 1 error:\nb.ts:2: Property 'toFixed' does not exist on type 'true'. (TS2339)",
        );
      },
    },
    { env: { OH_MY_CLAUDE_EDIT_WAIT_SECONDS: '25' } },
  );
});

test('the Librarian can search and fetch with no research server, and cannot write', async () => {
  const box = project();
  const { model } = await runHost(box, 'look it up', {
    *lead() {
      expect((yield delegate('Find the docs', { subagent_type: 'sisyphus:librarian', ...FOREGROUND })).text).toContain(
        'Found.',
      );
    },
    *subagent() {
      expect(yield bash('touch notes')).toMatchObject(failed(/read-only/));
      yield 'Found.';
    },
  });
  const { tools, text } = model.heard.find(({ agent }) => agent);
  expect(`${tools} ${text}`).toMatch(/WebFetch.*WebSearch/s);
  expect(tools).not.toContain('Write');
});
