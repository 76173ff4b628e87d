import { expect, onTestFinished, test } from 'vitest';
import { runHost, startHost } from '../../harness/host.ts';
import { delegate } from '../../harness/model.ts';
import { plugin, rateLimit, use } from '../../harness/moves.ts';
import { startTerminal } from '../../harness/terminal.ts';
import { bash, done, FOREGROUND, failed, gate, init, succeeded, write } from '../support/scenes.ts';
import { APPROVE, cli, modeOf, PLAN, statusOf, withPlan } from '../support/world.ts';

const env = APPROVE;
const REMINDER = /Stop hook.*is not finished/s;
const reminders = ({ model }) => model.heard.filter(({ text }) => REMINDER.test(text)).length;
const accept = (task) => plugin('boulder_update', { task, status: 'done', note: 'Looked at it.' });
const launch = (text) => /agentId: (\w+)/.exec(text)[1];

/** Types a prompt while workers keep the session from going quiet. */
const interject = (host, prompt) => void host.type(prompt).catch(() => {});

test('after a person speaks, in any words, only work earns a reminder, and "continue" restores them', async () => {
  const box = withPlan([{}, {}]);
  const host = await startHost(box, {
    *lead() {
      expect((yield 'Shall I commit?').text).toMatch(/"\[task 1\]".*not the user's consent/);
      expect((yield 'I need to know: shall I commit?').text).toContain('Stop. I changed my mind.');
      yield [plugin('boulder_next'), bash('git status')];
      yield plugin('boulder_update', { task: '1', status: 'pending' });
      expect((yield 'Stopped.').text).toContain('只做第一个任务');
      yield accept('1');
      expect((yield '第一个完成了。').text).toMatch(/task 2.*their word stands/);
      expect((yield '我停在这里。').text).toContain('Continue.');
      for (let n = 0; n < 3; n++) expect((yield 'Soon.').text).toMatch(REMINDER);
    },
  });
  const seen = [];
  for (const prompt of ['/start-work', 'Stop. I changed my mind.', '只做第一个任务', 'Continue.']) {
    await host.type(prompt);
    seen.push([reminders(host), statusOf(box).hold]);
  }
  await host.close();
  expect(seen).toEqual([
    [1, expect.stringMatching(/^The run is waiting for your answer[^.]*\.$/)],
    [1, expect.stringContaining('waiting for you.')],
    [2, expect.stringContaining('waiting for you.')],
    [5, expect.stringMatching(/no progress.*stop-work\.$/)],
  ]);
  expect(statusOf(box).state).toBe('running');
  expect(cli(box, ['status']).stdout).toMatch(/no progress.*session\s+has\s+ended/s);
});

test('"wait" also holds for the turn that a worker wakes, and so does an answer in a dialog', async () => {
  const box = withPlan([{}, {}]);
  const told = gate();
  const question = {
    question: 'Go on?',
    header: 'Next',
    multiSelect: false,
    options: ['Yes', 'No'].map((label) => ({ label, description: label })),
  };
  const script = {
    *lead() {
      yield delegate('[task 1]');
      expect((yield 'Delegated.').text).toContain('подожди');
      told.resolve();
      expect((yield 'Жду.').text).toContain('<task-notification>');
      expect((yield 'Жду.').text).toContain('continue');
      yield accept('1');
      yield use('AskUserQuestion', { questions: [question] });
    },
    async *subagent() {
      await told.promise;
      await expect.poll(() => host.messages.filter((text) => text.includes('still running'))).toHaveLength(2);
      yield 'Finished.';
    },
  };
  const host = await startHost(box, script, { answer: ({ input }) => ({ ...input, answers: { 'Go on?': 'No' } }) });
  interject(host, '/start-work');
  await expect.poll(() => host.messages.at(-1)).toContain('still running');
  await host.type('подожди');
  await host.type('continue');
  await host.close();
  expect([reminders(host), host.messages.at(-1)]).toEqual([0, expect.stringContaining('waiting for you')]);
});

test("in the host's plan mode an open run gets no reminder, and a command says what is in the way", async () => {
  const box = withPlan(['true']);
  const first = await runHost(box, '/start-work', { *lead() {} });
  const args = ['--resume', first.sessionId(), '--permission-mode=plan'];
  const host = await runHost(box, ['@plan more', '/start-work', 'ulw go', 'continue'], { *lead() {} }, { args });
  expect(host.messages.filter((text) => /plan mode is on.*send this again/.test(text))).toHaveLength(3);
  expect([reminders(host), modeOf(box, host.sessionId())]).toEqual([0, 'orchestrating']);
  expect(statusOf(box).hold).toContain('plan mode');
});

test.each(['/stop-work', '@plan something else'])('after %s, a worker that still runs cannot write', async (prompt) => {
  const box = withPlan(['cat a.txt']);
  const [stopped, refused] = [gate(), gate()];
  const isFree = prompt === '/stop-work';
  const script = {
    async *lead() {
      const worker = launch((yield delegate('[task 1]')).text);
      yield 'Delegated.';
      yield use('SendMessage', { to: worker, summary: 'Stop', message: 'Please stop.' });
      stopped.resolve();
      await refused.promise;
      if (!isFree) return;
      expect((yield write(box, 'mine.txt')).results[0].isError).toBe(false);
      yield delegate('Something new', FOREGROUND);
    },
    async *subagent({ text }) {
      if (text.includes('Something new')) return void (yield write(box, 'later.txt'));
      await stopped.promise;
      try {
        for (const move of [write(box, 'a.txt'), bash('echo > a.txt'), bash('node make.js')])
          expect(yield move).toMatchObject(failed(/called off/));
        expect(yield bash('git status')).toMatchObject(succeeded());
      } finally {
        refused.resolve();
      }
    },
  };
  const host = await startHost(box, script, { env });
  interject(host, '/start-work');
  await expect.poll(() => host.messages.at(-1)).toContain('still running');
  await host.type(prompt);
  await host.close();
  expect(['a.txt', 'mine.txt', 'later.txt'].map(box.has)).toEqual([false, isFree, isFree]);
});

test("a takeover stops the former owner's worker, even one in the foreground that has not yet called a tool", async () => {
  const box = withPlan(['cat a.txt']);
  let refusal = {};
  await runHost(
    box,
    '/start-work',
    {
      *lead() {
        yield delegate('[task 1]', FOREGROUND);
      },
      async *subagent() {
        await runHost(box, '/start-work', { *lead() {} });
        refusal = yield write(box, 'a.txt');
      },
    },
    { env },
  );
  expect(refusal).toMatchObject(failed(/called off/));
});

test('status says what holds a run: a rate limit, a declined dialog, Esc, or every task blocked', async () => {
  const box = withPlan(['true']);
  const thinking = gate();
  const host = await startHost(box, {
    async *lead() {
      expect(statusOf(box).hold).toBeUndefined();
      yield rateLimit(3600);
      expect(statusOf(box).hold).toBeUndefined();
      yield init();
      yield 'You said no.';
      thinking.resolve();
      yield bash('sleep 600');
      yield plugin('boulder_update', { task: '1', status: 'blocked', note: 'needs a key' });
    },
  });
  const holds = (pattern) =>
    expect.poll(() => statusOf(box)).toMatchObject({ state: 'running', hold: expect.stringMatching(pattern) });
  await host.type('/start-work');
  await holds(/API error: rate limit/);
  await host.type('continue');
  await holds(/declined/);
  const turn = host.type('continue');
  await thinking.promise;
  await expect.poll(() => JSON.stringify(host.events)).toContain('sleep 600');
  host.pressEsc();
  await turn;
  await holds(/you interrupted it/);
  await host.type('continue');
  await holds(/blocked: task 1.*needs a key/);
  await host.close();
});

test('in the terminal a reminder is not shown as a problem, and what is typed in mid-turn is heard', async () => {
  const box = withPlan([{}, {}]);
  const script = {
    *lead() {
      expect((yield 'Pausing.').text).toMatch(REMINDER);
      yield done('1');
      while (!(yield bash('touch ../busy; sleep 1')).text.includes('wait'));
      yield 'Waiting.';
      yield bash('touch ../again; until test -e ../go; do sleep 0.1; done');
      expect((yield 'Pausing.').text).toContain('has ended the mode');
    },
  };
  const terminal = await startTerminal(box, script, { env });
  onTestFinished(terminal.close);
  await terminal.type('/start-work job');
  await expect.poll(() => box.has('../busy')).toBe(true);
  await terminal.type('wait');
  const screen = await terminal.waitFor('The run is waiting for you');
  expect(screen).toContain('Stop hook says: [sisyphus] "job" is not finished');
  expect(screen).not.toMatch(/problem|error/i);
  await terminal.type('continue');
  await expect.poll(() => box.has('../again')).toBe(true);
  await terminal.type('/stop-work');
  await terminal.waitFor('Queued');
  box.write({ '../go': '' });
  await terminal.waitFor(/is paused.*Done\./s);
  expect(reminders(terminal)).toBe(1);
});

test("a no in a worker's dialog ends its work with no strike, and holds the run", async () => {
  const box = withPlan(['cat a.txt']);
  const script = {
    *lead() {
      let { text } = yield delegate('[task 1]');
      while (!text.includes('has returned')) ({ text } = yield 'Waiting.');
      expect(text).toContain('The user said no in its dialog');
    },
    *subagent() {
      yield write(box, 'a.txt');
    },
  };
  const terminal = await startTerminal(box, script, { env, args: ['--permission-mode=default'] });
  onTestFinished(terminal.close);
  await terminal.type('/start-work job');
  await terminal.choose('3. No');
  await terminal.waitFor('you interrupted or declined');
  const { strikes } = JSON.parse(box.read('.sisyphus/runs/job.json')).tasks[1];
  expect([reminders(terminal), strikes]).toEqual([0, undefined]);
});

test('a call that the host moves to the background still shows its line', async () => {
  const box = withPlan([{}], {}, { Verify: 'until test -e ../go; do sleep 0.1; done' });
  box.write({ [PLAN]: box.read(PLAN).replace('[ ]', '[x]') });
  const script = {
    *lead() {
      yield plugin('boulder_complete');
    },
  };
  const terminal = await startTerminal(box, script, { env: { ...env, CLAUDE_CODE_MCP_AUTO_BACKGROUND_MS: '1000' } });
  onTestFinished(terminal.close);
  await terminal.type('/start-work job');
  await terminal.waitFor('Waiting for work that is still running');
  box.write({ '../go': '' });
  expect(await terminal.waitFor('✓ "job" is complete')).toMatch(/UserPromptSubmit says: .*is complete/);
});
