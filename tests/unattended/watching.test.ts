import { spawnSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { approve } from '../../harness/crew.ts';
import { rateLimit } from '../../harness/moves.ts';
import { bash, gate } from '../support/scenes.ts';
import { CLI, callAs, PLAN, serve, statuses, statusOf } from '../support/world.ts';
import { commitsOf, doubling, forever, hired, honest, source } from './support.ts';

const PATIENTLY = { timeout: 120_000 };

function tmuxFor(box, env = {}) {
  const own = { TMUX_TMPDIR: box.base, TERM: 'xterm-256color', ...env };
  const tmux = (...args) =>
    spawnSync('tmux', ['-u', ...args], { cwd: box.root, env: { ...box.env, ...own }, encoding: 'utf8' }).stdout;
  onTestFinished(() => void tmux('kill-server'));
  const screens = () =>
    tmux('list-panes', '-a', '-F', '#{pane_id}')
      .trim()
      .split('\n')
      .map((pane) => tmux('capture-pane', '-p', '-J', '-t', pane));
  return { tmux, screens, own };
}

test('a detached run is listed, steered, followed and stopped', async () => {
  const box = doubling([{}, { 'Blocked By': '1' }]);
  const [working, told, stalled] = [gate(), gate(), gate()];
  const message = 'Use $(n * 2); `please`';
  const { run, cli, start } = await hired(box, {
    async *worker(hire) {
      if (hire.task === '2') {
        expect(hire.text).toContain('A message from the user: Mind the gap');
        stalled.resolve();
        await forever();
      }
      working.resolve();
      await told.promise;
      // The message arrives as the turn ends, and is still heard before the work is checked.
      expect((yield 'Nothing to do.').text).toContain(`A message from the user: ${message}`);
      yield* honest(hire);
    },
  });
  onTestFinished(() => box.processes().forEach(({ pid }) => void process.kill(pid, 'SIGKILL')));
  expect(await run('--detach', '--no-review')).toMatchObject({
    code: 0,
    text: expect.stringContaining('oh-my-claude attach job'),
  });
  await working.promise;
  expect((await cli('status')).text).toContain('Running unattended');
  const [followed, attached] = [start(['logs', 'job', '1', '--follow']), start(['attach', 'job'])];
  expect((await cli('send', 'job', '1', message)).text).toContain('Sent.');
  expect((await cli('send', 'job', '2', 'Mind', 'the', 'gap')).text).toContain('Kept for task 2');
  expect(await cli('send', 'job', '9', 'Hello')).toMatchObject({
    code: 1,
    text: expect.stringContaining('has no task 9'),
  });
  const cache = `${box.home}/.claude/oh-my-claude/cache`;
  const channel = readdirSync(cache, { recursive: true }).find((path) => path.endsWith('requests'));
  expect(statSync(`${cache}/${channel}`).mode & 0o777).toBe(0o700);
  told.resolve();
  await stalled.promise;

  expect(await cli('stop', 'job')).toMatchObject({
    code: 0,
    text: expect.stringMatching(/is paused: 1\/2 done.*You stopped it/s),
  });
  expect((await followed.result).text).toMatch(/→ Write .*src\/1.js.*Task 1, Step 1: proven/s);
  expect((await attached.result).text).toContain('You stopped it.');
  expect((await cli('logs', 'job')).text).not.toMatch(/Try 1|→ Write/);
  expect(statuses(box)).toEqual(['done', 'pending']);
  await expect.poll(() => box.processes()).toEqual([]);
  expect(await cli('stop', 'job')).toMatchObject({
    code: 1,
    text: expect.stringContaining('is not running unattended'),
  });
});

test('in mid-run, a message reopens a blocked task, work follows a renumbered one, and a new command does not run', async () => {
  const box = doubling([{}, {}]);
  const edited = gate();
  const { start, cli } = await hired(box, {
    async *worker(hire) {
      if (hire.text.includes('A message from the user: By two.')) return yield hire.write(source(1));
      if (hire.task === '1') return yield 'Blocked: by how much?';
      await edited.promise;
      yield* honest(hire);
    },
  });
  // A yes to a session's dialog approves the plan's commands.
  await callAs(await serve(box, {}), 'boulder_init', { plan_name: 'job' });
  const running = start(['run', 'job', '--no-review']);
  await expect.poll(running.printed, PATIENTLY).toMatch(/^(?=.*blocked: by how much)(?=.*Step 2: started)/s);
  box.write({
    [PLAN]: box
      .read(PLAN)
      .replace('- [ ] 2.', '- [ ] 2. New\n  - **Blocked By**: None\n  - **Verify**: `touch ran`\n\n- [ ] 3.'),
  });
  expect((await cli('send', 'job', '1', 'By two.')).text).toContain('Task 1 is open again');
  edited.resolve();
  const { code, text } = await running.result;
  expect(code, text).toBe(2);
  expect(text).toMatch(/is paused.*task 2: .*not approved.*touch ran/s);
  expect(statuses(box)).toEqual(['done', 'pending', 'done']);
  expect(
    commitsOf(box)
      .map(({ subject, files }) => `${subject}: ${files}`)
      .sort(),
  ).toEqual(['Step 1: src/1.js', 'Step 2: src/2.js']);
});

test('messages outlast the run, answer a blocked task after it has ended, and reach the reviewer', async () => {
  const box = doubling([{}]);
  const [working, told] = [gate(), gate()];
  const messages = /Add a --json flag, and --force.*By two/s;
  const { start, run, cli, agents } = await hired(box, {
    async *worker(hire) {
      if (messages.test(hire.text)) {
        yield hire.write(source(1));
        return yield 'Done. It shows a badge when a task is blocked.\n- Blocked by permissions: the linter.';
      }
      working.resolve();
      await told.promise;
      yield 'Wait.';
      yield 'Blocked: by how much?';
    },
    *reviewer({ text }) {
      expect(text).toMatch(messages);
      yield approve();
    },
  });
  const first = start(['run', 'job', '--yes']);
  await working.promise;
  expect((await cli('send', 'job', '1', ...'Add a --json flag, and --force'.split(' '))).text).toContain('Sent.');
  told.resolve();
  expect(await first.result).toMatchObject({ code: 2, text: expect.stringContaining('oh-my-claude send job 1 TEXT') });
  expect((await cli('send', 'job', '1', 'By two.')).text).toContain('Task 1 is open again');
  const { code, text } = await run();
  expect(code, text).toBe(0);
  expect(text).not.toContain('no worker has had');
  expect(agents()).toEqual(['worker 1', 'worker 1', 'reviewer 1']);
});

test('--tmux opens the board, the log and a shell, and names stay text', async () => {
  const [name, title] = ["it's #(touch pwned) $HOME;", '#(touch pwned) $(touch pwned) \x1b[31m;'];
  const box = doubling([{ title }]);
  box.write({ [`.sisyphus/plans/${name}.md`]: box.read(PLAN) });
  const { screens, own } = tmuxFor(box);
  const seen = gate();
  const { cli } = await hired(
    box,
    {
      async *worker(hire) {
        await seen.promise;
        yield* honest(hire);
      },
    },
    own,
  );
  expect(await cli('run', name, '--yes', '--no-review', '--tmux')).toMatchObject({
    code: 0,
    text: expect.stringContaining('tmux attach -t omc-'),
  });
  await expect
    .poll(screens, PATIENTLY)
    .toMatchObject([expect.stringContaining('is working'), expect.stringContaining('started, by'), expect.any(String)]);
  seen.resolve();
  await expect.poll(() => screens()[0], PATIENTLY).toContain('is complete: 1/1 done');
  const branch = `sisyphus/${name.replaceAll(' ', '-')}`;
  expect(commitsOf(box, branch)[0].subject).toBe(title.replace('\x1b', '\\u001b'));
  expect(readdirSync(box.base, { recursive: true }).filter((path) => path.endsWith('/pwned'))).toEqual([]);
});

test('on a terminal it asks once, shows the board with the wait for a limit, and Ctrl-C pauses it', async () => {
  const box = doubling([{}]);
  const { model } = await hired(box, {
    *worker() {
      yield bash('true');
      yield rateLimit(3600);
    },
  });
  const { tmux, screens } = tmuxFor(box, model.env);
  tmux(
    'new-session',
    '-d',
    '-x',
    '80',
    '-y',
    '24',
    '/bin/sh',
    '-c',
    'trap : INT; "$@"; echo "exit $?"; read _',
    'sh',
    process.execPath,
    CLI,
    'run',
    'job',
  );
  const screen = () => screens()[0];
  await expect.poll(screen, PATIENTLY).toMatch(/\$ node test\/1.test.js.*Approve them/s);
  tmux('send-keys', 'y');
  await expect
    .poll(screen, PATIENTLY)
    .toMatch(/^A usage limit was reached. Waiting until.*▸ 1 Step 1 +in progress.*Ctrl-C pauses/ms);
  tmux('send-keys', 'C-c');
  await expect.poll(screen, PATIENTLY).toMatch(/is paused.*To go on: oh-my-claude run job\nexit 2/s);
  expect(statusOf(box).state).toBe('paused');
});
