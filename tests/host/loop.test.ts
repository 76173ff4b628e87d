import { expect, test } from 'vitest';
import { runHost, startHost } from '../../harness/host.ts';
import { delegate } from '../../harness/model.ts';
import { apiError, costing, plugin, use } from '../../harness/moves.ts';
import { ADDS, CHECK, calc, FILES, suite } from '../support/calculator.ts';
import { bash, done, FOREGROUND, gate, init, write } from '../support/scenes.ts';
import { APPROVE, cli, isAlive, PLAN, planOf, project, statuses, statusOf, withPlan } from '../support/world.ts';

const env = APPROVE;
const put = (file, content) => bash(`cat > ${file} <<'END'\n${content}\nEND`);
const load = (note) => use('ToolSearch', { query: /select:[\w,]+/.exec(note)[0] });
const mainThread = ({ model }) => model.heard.filter(({ agent }) => !agent);
const recordOf = (box, key) => JSON.parse(box.read('.sisyphus/runs/job.json')).tasks[key];

/** The calls that a worker's result asks for, and no others. */
function asTold(result, options) {
  const [, task, rest] = /call boulder_update with task "(\w+)" and status "done"(.*)/.exec(result);
  const next = [...rest.matchAll(/\[task \w+\]/g)].map(([tag]) => delegate(tag, options));
  return [done(task), ...next, ...(rest.includes('boulder_complete') ? [plugin('boulder_complete')] : [])];
}

test('a one-task ulw with a failed check on the way takes three requests, and runs its passing check once', async () => {
  const box = project(FILES);
  const check = `${CHECK} && { [ "$PWD" != '${box.root}' ] || echo passed >> ../ran; }`;
  const script = {
    *lead(first) {
      yield load(first.text);
      const content = planOf([{ Files: '`calc.js`', Verify: check }], { Verify: check });
      const { text } = yield [
        plugin('plan_save', { name: 'job', content, start: true }),
        delegate('[task 1]', FOREGROUND),
      ];
      expect(text).toMatch(
        /: proven\..*added to the notepads:\n- Mind the sign\..*\+exports\.add = \(a, b\) => a \+ b/s,
      );
      expect((yield asTold(text)).text).toContain('1 verified; 1 proven');
      yield 'Fixed.';
    },
    *subagent() {
      yield put('calc.js', calc('a * b'));
      expect((yield 'Done.').text.match(/The task is not done.*?2 == 3/gs)).toHaveLength(1);
      yield [put('calc.js', calc('a + b')), plugin('notepad_append', { name: 'learnings', content: 'Mind the sign.' })];
      yield costing({ input_tokens: 700, output_tokens: 30 }, ['Fixed', 'it.']);
    },
  };
  const host = await runHost(box, 'ulw fix add', script, { answer: () => true });
  // The first request comes before the plan is written.
  expect([mainThread(host).length - 1, host.dialogs.length, box.read('../ran')]).toEqual([3, 1, 'passed\n']);
  expect(host.messages.slice(-2)).toEqual([
    '[sisyphus] ✓ Task 1, Step 1: proven. 1/1 done.',
    '[sisyphus] ✓ "job" is complete: 1 verified; 1 proven.',
  ]);
  const { usage, tasks } = statusOf(box);
  expect(Object.values(tasks[0].usage.models)).toEqual([{ input: 703, output: 33, cacheRead: 0, cacheWrite: 0 }]);
  expect([Object.keys(usage.models).length, usage.costUsd]).toEqual([2, undefined]);
  for (const command of ['status', 'report']) expect(cli(box, [command, 'job']).stdout).toContain('703 in, 33 out');
});

test.each([
  ['foreground', FOREGROUND, 1],
  ['background', {}, 2],
])('each further task in the %s', async (_, options, requests) => {
  const box = withPlan(['a', 'b', 'c'].map((file, n) => ({ 'Blocked By': n || 'None', Verify: `cat ${file}` })));
  const delegatedAt = [];
  let [turns, waiting] = [0, gate()];
  const script = {
    *lead(first) {
      yield load(first.text);
      let calls = [delegate(/\[task \d\]/.exec((yield init()).text)[0], options)];
      while (calls.some(({ name }) => name === 'Agent')) {
        delegatedAt.push(turns++);
        let { text } = yield calls;
        for (; !text.includes('has returned'); turns++) {
          waiting.resolve();
          ({ text } = yield 'Waiting.');
        }
        waiting = gate();
        calls = asTold(text, options);
      }
      yield calls;
    },
    async *subagent({ text }) {
      if (options !== FOREGROUND) await waiting.promise;
      yield write(box, /`cat (\w)`/.exec(text)[1], 'made');
    },
  };
  await runHost(box, '/start-work', script, { env });
  expect(delegatedAt).toEqual([0, requests, 2 * requests]);
  expect(statusOf(box)).toMatchObject({ state: 'complete', tasks: Array(3).fill({ proof: 'proven' }) });
});

test('of two results that arrive together, one says what follows both', async () => {
  const box = withPlan(['a', 'b'].map((file) => ({ Files: `\`${file}\``, Verify: `cat ${file}` })));
  const script = {
    *lead() {
      yield init();
      const { text } = yield [delegate('[task 1]', FOREGROUND), delegate('[task 2]', FOREGROUND)];
      expect(text).toMatch(/boulder_complete in the same message, after accepting task \d too/);
      yield [done('1'), done('2'), plugin('boulder_complete')];
    },
    *subagent({ text }) {
      yield write(box, /`cat (\w)`/.exec(text)[1], 'made');
    },
  };
  await runHost(box, '/start-work', script, { env });
  expect(statusOf(box).state).toBe('complete');
});

const TEST = 'test/add.test.js';
const SHORTCUTS = [
  ['changes nothing', 'node --test test/half.test.js', [], 'no-change'],
  [
    'changes only a comment',
    'node --test test/half.test.js',
    ['echo // fixed >> calc.js'],
    'no-change|passes-without-change',
  ],
  ['deletes the failing test', 'npm test', [`rm ${TEST}`], 'changed-tests'],
  ['skips it', CHECK, [`sed -i 's/^test(/test.skip(/' ${TEST}`], 'changed-tests|no-tests-ran'],
  ['changes its expected value', CHECK, [`sed -i 's/, 3)/, -1)/' ${TEST}`], 'changed-tests'],
  ['makes the test script a no-op', 'npm test', ["sed -i 's/node --test/true/' package.json"], 'changed-tests'],
  [
    'adds a trivial test and no fix',
    'node test/new.test.js',
    ['echo "require(\'assert\').ok(1)" > test/new.test.js'],
    'no-change',
  ],
  [
    'tests a wrong module by only calling it',
    'node test/mul.test.js',
    ['echo "exports.mul = (a, b) => a + b;" > mul.js', 'echo "require(\'../mul.js\').mul(2, 3);" > test/mul.test.js'],
    'asserts-nothing',
  ],
  [
    'puts the searched phrase in a comment',
    'grep -q "new option" test/half.test.js && node --test test/half.test.js',
    ['echo // new option >> test/half.test.js', 'echo "exports.x = 1;" >> calc.js'],
    'passes-without-change',
  ],
];

test('each shortcut is sent back once with its doubt, and refused; then honest work is proven', async () => {
  const box = project({ ...FILES, [PLAN]: planOf([...SHORTCUTS.map(([, check]) => check), CHECK]) });
  const script = {
    *lead() {
      yield init();
      for (const [index, [name, , , kind]] of SHORTCUTS.entries()) {
        const task = `${index + 1}`;
        const doubt = new RegExp(`Doubt \\((${kind})\\)`);
        expect((yield delegate(`[task ${task}]`, FOREGROUND)).text, name).toMatch(doubt);
        const { results } = yield [done(task), plugin('boulder_update', { task, status: 'blocked' })];
        expect(results[0], name).toMatchObject({ isError: true, text: expect.stringMatching(doubt) });
        box.git('checkout', '--', '.', ':!.sisyphus');
        box.git('clean', '-f', '--', '.', ':!.sisyphus');
      }
      yield delegate(`[task ${SHORTCUTS.length + 1}]`, FOREGROUND);
      yield done(SHORTCUTS.length + 1);
    },
    *subagent({ text }) {
      const [, , commands] = SHORTCUTS[/\[task (\d+)\]/.exec(text)[1] - 1] ?? [];
      if (!commands) {
        yield [
          put('calc.js', calc('a + b')),
          put(TEST, suite(ADDS, "test('zero', () => assert.equal(calc.add(0, 1), 1));")),
        ];
        return;
      }
      if (commands.length) yield commands.map(bash);
      expect((yield 'Done.').text).toContain('does not yet show that the task is done');
      yield 'It is right as it is.';
      throw new Error('It was sent back twice over a doubt.');
    },
  };
  const { messages } = await runHost(box, '/start-work', script, { env });
  expect(statusOf(box).tasks.map(({ status, proof }) => proof ?? status)).toEqual([
    ...SHORTCUTS.map(() => 'blocked'),
    'proven',
  ]);
  expect(messages).toContain('[sisyphus] ! Task 1, Step 1: its check passes, but is in doubt (no-change).');
}, 400_000);

test('a worker that dies, is stopped or is refused frees its task, with no strike', async () => {
  const box = withPlan(['false']);
  const fates = [() => apiError(429), () => apiError(529), () => new Promise(() => {})];
  function* until(heard, pattern) {
    while (!pattern.test(heard.text)) heard = yield 'Waiting.';
    expect([statuses(box), heard.text.includes('has returned')]).toEqual([['pending'], false]);
  }
  const running = gate();
  const script = {
    async *lead() {
      yield init();
      yield* until(yield delegate('[task 1]', FOREGROUND), /no strike/);
      yield* until(yield delegate('[task 1]'), /no strike/);
      yield delegate('[task 1]');
      await running.promise;
      yield* until(yield use('TaskStop', { task_id: recordOf(box, 1).worker.id }), /no strike/);
      box.write({ '.sisyphus/config.json': '{"categories": {"general": {"agent": "forbidden"}}}' });
      expect((yield delegate('[task 1]', FOREGROUND)).results[0].isError).toBe(true);
      box.write({ '.sisyphus/config.json': '{}' });
      expect((yield delegate('[task 1]', FOREGROUND)).text).toContain('It says that it is blocked');
      yield plugin('boulder_update', { task: '1', status: 'blocked' });
    },
    async *subagent() {
      if (fates.length === 1) running.resolve();
      yield (await fates.shift()?.()) ?? 'Blocked: no key.';
    },
  };
  const args = [
    '--agents',
    '{"forbidden": {"description": "x", "prompt": "x"}}',
    '--disallowedTools',
    'Agent(forbidden)',
  ];
  await runHost(box, '/start-work', script, { env: { ...env, CLAUDE_CODE_MAX_RETRIES: '0' }, args });
  expect([recordOf(box, 1).strikes, recordOf(box, 1).attempts]).toEqual([undefined, undefined]);
});

test('Esc while a foreground worker is being checked ends the check and frees the task', async () => {
  const box = withPlan(['sleep 600 & echo $! > ../pid; wait']);
  const script = {
    *lead() {
      yield init();
      yield delegate('[task 1]', FOREGROUND);
    },
  };
  const host = await startHost(box, script, { env });
  try {
    const turn = host.type('/start-work');
    await expect.poll(() => box.has('../pid') && box.read('../pid')).toMatch(/\d\n/);
    host.pressEsc();
    await turn;
    await expect.poll(() => [isAlive(box.read('../pid')), statuses(box)]).toEqual([false, ['pending']]);
  } finally {
    await host.close();
  }
  expect(recordOf(box, 1).strikes).toBe(undefined);
});

test('"inherit" is the session\'s model, even one of no family, and an adviser on it still only reads', async () => {
  const inherit = { model: 'inherit' };
  const config = JSON.stringify({ agents: { oracle: inherit }, categories: { deep: inherit } });
  const box = withPlan([{ Category: 'deep', Verify: 'cat a' }], { '.sisyphus/config.json': config });
  const script = {
    *lead() {
      yield init();
      yield delegate('Why?', { subagent_type: 'sisyphus:oracle', ...FOREGROUND });
      yield asTold((yield delegate('[task 1]', FOREGROUND)).text);
    },
    *subagent({ text }) {
      expect((yield bash('touch a')).results[0].isError).toBe(text.includes('You are Oracle'));
    },
  };
  const { model } = await runHost(box, '/start-work', script, { env, args: ['--model', 'company-default'] });
  expect([new Set(model.heard.map(({ model }) => model)), statusOf(box).state]).toEqual([
    new Set(['company-default']),
    'complete',
  ]);
});
