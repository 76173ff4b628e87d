import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { runHost, startHost } from '../../harness/host.ts';
import { delegate } from '../../harness/model.ts';
import { plugin, use } from '../../harness/moves.ts';
import { bash, done, FOREGROUND, failed, gate, init, succeeded, write } from '../support/scenes.ts';
import { APPROVE, isAlive, modeOf, planOf, project, statuses, withPlan } from '../support/world.ts';

const env = APPROVE;
const nudges = ({ model }) => model.heard.filter(({ text }) => /Stop hook.*is not finished/s.test(text));

test('a Claude that makes no progress is nudged three times, tool use or not, and then let go', async () => {
  const host = await runHost(withPlan(['true']), '/start-work', {
    *lead() {
      for (let n = 0; n < 3; n++) {
        expect((yield 'All done!').text).toContain('Next: task 1');
        yield bash('ls');
      }
    },
  });
  expect([nudges(host).length, host.messages.at(-1)]).toEqual([3, expect.stringContaining('no progress')]);
});

test('after Esc nothing is nudged until the work is resumed, and /stop-work ends it', async () => {
  const box = withPlan(['sleep 600 & echo $! > ../pid; wait']);
  const script = {
    *lead() {
      yield init();
      expect((yield done('1')).text).toContain('What happened?');
      expect((yield 'You stopped me.').text).toContain('You are the orchestrator');
      expect((yield 'Hm.').text).toContain('Next: task 1');
    },
  };
  const host = await startHost(box, script, { env });
  const first = host.type('/start-work');
  await expect.poll(() => box.has('../pid')).toBe(true);
  host.pressEsc();
  await first;
  await expect
    .poll(() => [
      isAlive(box.read('../pid')),
      box.read(`.sisyphus/sessions/${host.sessionId()}.json`).includes('interrupted'),
    ])
    .toEqual([false, true]);
  for (const prompt of ['What happened?', '/start-work', '/stop-work']) await host.type(prompt);
  await host.close();
  expect([nudges(host).length, modeOf(box, host.sessionId())]).toEqual([3, undefined]);
});

test.each([
  ['/start-work', /You are the orchestrator.*"job", 0\/1 done.*Next: task 1/s],
  ['@plan search', /You are Prometheus.*drafts\/search\.md/s],
])('after %s, compaction brings back the role and the state', async (prompt, pattern) => {
  const box = withPlan(['true']);
  const { model } = await runHost(box, [prompt, '/compact', 'Where were we?'], {
    *lead(first) {
      let heard = first;
      while (!heard.text.includes('Where were we?')) heard = yield 'Thinking.';
      expect(heard.text).toMatch(pattern);
      expect(yield write(box, 'a.txt')).toMatchObject(failed(/Not writing/));
    },
  });
  expect(model.compactions).toMatchObject([{ text: expect.stringContaining('In the summary, keep') }]);
  expect(box.has('.sisyphus/snapshots')).toBe(true);
});

test('--resume keeps the mode, and a new session is only told of the run', async () => {
  const box = withPlan(['true', 'true']);
  const first = await runHost(
    box,
    '/start-work',
    {
      *lead() {
        yield done('1');
      },
    },
    { env },
  );
  const writes = (expected) => ({
    *lead(heard) {
      expect(heard.text).toMatch(/unfinished \(1\/2\).*\/start-work job/);
      expect(yield write(box, 'a.txt')).toMatchObject(expected);
    },
  });
  const resumed = await runHost(box, 'continue', writes(failed(/does not edit/)), {
    args: ['--resume', first.sessionId()],
  });
  const fresh = await runHost(box, 'continue', writes(succeeded()));
  expect([nudges(resumed).length, nudges(fresh).length, fresh.messages]).toEqual([
    3,
    0,
    [expect.stringContaining('(1/2)')],
  ]);
});

test('after /clear the run is mentioned and not adopted, and its tools know the new session', async () => {
  const box = withPlan(['true']);
  await runHost(
    box,
    ['/start-work', '/clear', 'hello', '/start-work'],
    {
      *lead(first) {
        let heard = first;
        while (!heard.text.includes('hello')) heard = yield 'Thinking.';
        expect(heard.text).toContain('unfinished (0/1)');
        expect(yield done('1')).toMatchObject(failed(/take over/));
        expect((yield 'Hello.').text).toContain('has taken over');
        expect(yield done('1')).toMatchObject(succeeded());
        yield plugin('boulder_complete');
      },
    },
    { env },
  );
});

test('two sessions run different plans in one repository, and a third takes one over', async () => {
  const box = withPlan(['true', 'true'], { '.sisyphus/plans/other.md': planOf(['true']) });
  const [otherStarted, takenOver] = [gate(), gate()];
  const one = runHost(
    box,
    '/start-work job',
    {
      async *lead() {
        await otherStarted.promise;
        expect(yield done('1')).toMatchObject(succeeded(/1\/2 done/));
        yield plugin('boulder_update', { task: '2', status: 'in_progress' });
        const { messages } = await runHost(
          box,
          '/start-work job',
          {
            *lead() {
              yield init();
            },
          },
          { env },
        );
        expect(messages[1]).toMatch(/taken over.*pending again: task 2/);
        takenOver.resolve();
        expect(yield plugin('boulder_update', { task: '2', status: 'done', plan_name: 'job' })).toMatchObject(
          failed(/Another Claude session/),
        );
      },
    },
    { env },
  );
  const two = runHost(
    box,
    '/start-work other',
    {
      async *lead() {
        otherStarted.resolve();
        await Promise.race([takenOver.promise, one]);
        expect(yield done('1')).toMatchObject(succeeded(/1\/1 done/));
        yield plugin('boulder_complete');
      },
    },
    { env },
  );
  expect((await Promise.all([one, two])).map((host) => nudges(host).length)).toEqual([0, 0]);
  expect([statuses(box), statuses(box, 'other')]).toEqual([['done', 'pending'], ['done']]);
});

test("open items in the host's to-do list hold a mode's Stop", async () => {
  const host = await runHost(
    project(),
    'ulw answer this',
    {
      *lead() {
        yield use('TaskCreate', { subject: 'Read the docs', description: 'All of them' });
        expect((yield 'Bye.').text).toContain('Next: Read the docs');
        yield use('TaskUpdate', { taskId: '1', status: 'completed' });
      },
    },
    { env: { CLAUDE_CODE_ENABLE_TODO_TOOLS: '1' } },
  );
  expect(host.messages.at(-1)).toContain('mode has ended');
});

test('the server is killed in the middle of a run: the guards come back and the run finishes', async () => {
  const box = withPlan(['cat a.txt']);
  const host = await startHost(
    box,
    {
      async *lead() {
        yield init();
        const rows = execFileSync('ps', ['-A', '-o', 'ppid=', '-o', 'pid=', '-o', 'args='], { encoding: 'utf8' })
          .split('\n')
          .map((row) => row.trim().split(/\s+/));
        const [, pid] = rows.find((row) => Number(row[0]) === host.pid && row.at(-1).endsWith('server.cjs'));
        process.kill(Number(pid), 'SIGKILL');
        await expect.poll(() => isAlive(pid)).toBe(false);
        yield bash('ls');
        expect(yield write(box, 'a.txt')).toMatchObject(failed(/does not edit/));
        yield delegate('[task 1]', FOREGROUND);
        yield done('1');
        expect(yield plugin('boulder_complete')).toMatchObject(succeeded(/1 verified/));
      },
      *subagent() {
        yield write(box, 'a.txt');
      },
    },
    { env },
  );
  await host.type('/start-work');
  await host.close();
});

test('where state cannot be written, the user is told and Claude stays usable', async () => {
  const box = project({ '.sisyphus': 'a file in the way' });
  const { messages } = await runHost(box, '@plan search', {
    *lead() {
      expect(yield write(box, 'a.txt')).toMatchObject(succeeded());
    },
  });
  expect(messages).toEqual([expect.stringMatching(/in the way.*\.sisyphus/)]);
});

test('a long check that the host moves to the background is waited for, not nudged', async () => {
  const box = withPlan(['until test -e ~/go; do sleep 0.1; done; cat made.txt']);
  const script = {
    *lead() {
      yield init();
      box.write({ 'made.txt': 'made' });
      expect((yield done('1')).text).toContain('background');
      expect((yield 'Waiting.').text).toContain('<status>completed</status>');
      yield plugin('boulder_complete');
    },
  };
  const host = await runHost(box, '/start-work', script, {
    env: { ...env, CLAUDE_AUTO_BACKGROUND_TASKS: '1', CLAUDE_CODE_MCP_AUTO_BACKGROUND_MS: '3000' },
    onMessage: (text) => text.includes('still running') && box.write({ [`${box.home}/go`]: '' }),
  });
  expect([nudges(host).length, statuses(box)]).toEqual([0, ['done']]);
});
