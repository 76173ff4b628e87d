import { execFileSync } from 'node:child_process';
import { utimesSync } from 'node:fs';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { backlogOf, has, isRunning, ticketsIn } from '../../core/diagnostics/backlog.ts';
import { runInstead } from '../../core/diagnostics/instead.ts';
import { awaitLateResults } from '../../core/diagnostics/late.ts';
import { slowProject } from '../support/slow-compiler.ts';
import { flat, hook, project, serve } from '../support/world.ts';

const HASTY = { OH_MY_CLAUDE_EDIT_WAIT_SECONDS: '0.01' };
const LONG = { timeout: 50_000 };

/** The same moves, through the server's hooks or through hook executables. */
async function start(route, files = {}, wait = HASTY) {
  const slow = slowProject(files);
  const { box } = slow;
  const env = { ...slow.env, ...wait };
  vi.stubEnv('CLAUDE_CONFIG_DIR', `${box.home}/.claude`);
  onTestFinished(() => void vi.unstubAllEnvs());
  const server = route === 'server' ? await serve(box, env) : undefined;
  const fire = async (when, payload) =>
    server
      ? flat(await server.hook({ hook_event_name: `${when}ToolUse`, ...payload }))
      : hook(box, `${when.toLowerCase()}-tool-use`, payload, env);
  const tickets = (agentId) => ticketsIn(backlogOf({ session: 'one', agentId }));
  return {
    ...slow,
    server,
    tickets,
    async edit(agent_id, file, content) {
      const tool_input = { file_path: box.path(file) };
      const call = { agent_id, tool_name: 'Write', tool_use_id: crypto.randomUUID(), tool_input };
      const before = await fire('Pre', call);
      box.write({ [file]: content });
      return before.toModel + (await fire('Post', call)).toModel;
    },
    bash: async (agent_id) =>
      (await fire('Pre', { agent_id, tool_name: 'Bash', tool_input: { command: 'ls' } })).toModel,
    checked: (agent) => expect.poll(() => tickets(agent).every((each) => has(each, 'outcome')), LONG).toBe(true),
    stop: (agentId, patienceMs = LONG.timeout) => awaitLateResults({ session: 'one', agentId }, patienceMs),
  };
}

describe.each(['server', 'executables'])('through the %s', (route) => {
  test('an edit is answered while the compiler hangs, and the error reaches its own agent once', async () => {
    const { edit, bash, release, checked } = await start(route, {}, {});
    const first = await Promise.all([edit('x', 'a.go', 'a\nBAD\n'), edit('y', 'b.go', 'fine\n')]);
    expect(first).toEqual(Array(2).fill(expect.stringContaining('still running')));
    expect(await bash('x')).toBe('');
    release();
    await Promise.all([checked('x'), checked('y')]);
    expect([await bash('y'), await bash(undefined), await bash('x'), await bash('x')]).toEqual([
      '',
      '',
      '[sisyphus] Your edits to a.go introduced 1 error:\na.go:2: undefined: BAD',
      '',
    ]);
  });

  test('with no mode on, Stop waits for the check and sends the main thread back once', async () => {
    const { box, edit, release } = await start(route);
    await edit(undefined, 'a.go', 'BAD\n');
    const stopping = hook(box, 'stop');
    release();
    expect(await stopping).toMatchObject({ decision: 'block', reason: expect.stringContaining('a.go:1: undefined') });
    expect(await hook(box, 'stop')).toMatchObject({ decision: 'silent' });
    expect(box.has('.sisyphus')).toBe(false);
  });
});

describe.each(['while it is being found', 'once it is found'])('an error, %s,', (moment) => {
  test.each([
    ['is dropped if the next edit removes it', 'a.go', 'good\n', undefined],
    ['is dropped if the next edit mends it from another line', 'a.go', 'BAD\nMEND\n', undefined],
    ['is told where it stands if the next edit only rewords it', 'a.go', '\nstill BAD\n', '1 error:\na.go:2: '],
  ])('%s', async (_, file, content, expected) => {
    const { edit, release, hold, checked, stop, runs } = await start('server');
    await edit('x', 'a.go', 'BAD\n');
    await expect.poll(runs, LONG).toBe(1);
    if (moment === 'once it is found') {
      release();
      await checked('x');
      hold();
    }
    expect(await edit('x', file, content)).toBe('');
    release();
    expect(await stop('x')).toEqual(expected && expect.stringContaining(expected));
  });
});

test.each([
  ['an edit of another file', ({ edit }) => edit('x', 'b.go', 'MEND\n')],
  ['a command', ({ box }) => box.write({ 'a.go': 'BAD\nMEND\n' })],
])('an error that %s mends during its check is not told', async (_, mend) => {
  const scene = await start('server');
  await scene.edit('x', 'a.go', 'BAD\n');
  await expect.poll(scene.runs, LONG).toBe(1);
  await mend(scene);
  scene.release();
  expect(await scene.stop('x')).toBeUndefined();
});

test('an error that cannot be checked again in time comes with the next edit, as found before it', async () => {
  const { edit, release, hold, checked } = await start('server');
  await edit('x', 'a.go', 'BAD\n');
  release();
  await checked('x');
  hold();
  expect(await edit('x', 'b.go', 'more\n')).toContain('1 error, found before your latest edit:\na.go:1');
});

test('a check that outlasts a stop is named there, holds up no other stop, and is still told', async () => {
  const { edit, bash, release, checked, stop } = await start('server');
  await edit('x', 'a.go', 'BAD\n');
  expect(await stop('x', 10)).toMatch(/a\.go are not checked.*`go vet \.\/\.\.\.`/);
  expect(await stop('x', 3_600_000)).toBeUndefined();
  release();
  await checked('x');
  expect(await bash('x')).toContain('a.go:1');
});

test('a check whose server was killed is told as not checked', async () => {
  const { edit, server, stop, tickets } = await start('server');
  await edit('x', 'a.go', 'BAD\n');
  process.kill(server.pid, 'SIGKILL');
  await expect.poll(() => server.client.transport).toBeUndefined();
  const [ticket] = tickets('x');
  expect(isRunning(ticket)).toBe(true);
  utimesSync(`${ticket}.check`, 0, 0);
  expect(await stop('x')).toContain('not checked: the process that was checking it ended');
});

test('each agent hears once of a timeout, and what to run', async () => {
  const config = { '.sisyphus/config.json': '{"autoVerification": {"timeoutSeconds": 0.01}}' };
  const { edit } = await start('server', config, { OH_MY_CLAUDE_EDIT_WAIT_SECONDS: '50' });
  const told = expect.stringMatching(/not checked: go timed out.*Run `go vet \.\/\.\.\.`/s);
  expect([await edit('x', 'a.go', '1'), await edit('x', 'a.go', '2'), await edit('y', 'b.go', '3')]).toEqual([
    told,
    '',
    told,
  ]);
});

test('under a strict sandbox no compiler runs, and that is said', async () => {
  const settings = { '.claude/settings.json': '{"sandbox": {"enabled": true, "allowUnsandboxedCommands": false}}' };
  const { edit, runs } = await start('server', settings, { OH_MY_CLAUDE_EDIT_WAIT_SECONDS: '50' });
  expect(await edit('x', 'a.go', 'BAD')).toMatch(/not checked: .*sandbox.*`go vet/s);
  expect(await edit('x', 'a.json', '{')).toContain('a.json:1');
  expect(runs()).toBe(0);
});

test('a cold compiler may take longer than the time limit, and a warm one may not', async () => {
  const config = { '.sisyphus/config.json': '{"autoVerification": {"timeoutSeconds": 3}}' };
  const { edit, release, hold, stop, runs } = await start('server', config);
  await edit('x', 'a.go', 'BAD\n');
  await expect.poll(runs, LONG).toBe(1);
  await new Promise((resume) => setTimeout(resume, 3200));
  release();
  expect(await stop('x')).toContain('a.go:1');
  hold();
  await edit('x', 'b.go', 'more\n');
  expect(await stop('x')).toContain('timed out');
});

test('hook executables share one background process, which ends when it is idle', async () => {
  const { box, edit, release, checked } = await start(
    'executables',
    {},
    { ...HASTY, OH_MY_CLAUDE_CHECKER_IDLE_SECONDS: '1' },
  );
  const processes = () =>
    execFileSync('ps', ['-A', '-ww', '-o', 'args='], { encoding: 'utf8' })
      .split('\n')
      .filter((row) => row.includes('checker.cjs') && row.includes(box.home)).length;
  await edit('x', 'a.go', '1');
  await edit('x', 'b.go', '2');
  await expect.poll(processes, LONG).toBe(1);
  release();
  await checked('x');
  await expect.poll(processes, LONG).toBe(0);
});

test.each([
  [
    { 'package.json': '{"scripts": {"lint": "a", "type-check": "b"}}' },
    'web/a.ts',
    '`npm run type-check` and `npm run lint` before',
  ],
  [
    { 'web/tsconfig.json': '', 'web/tsconfig.app.json': '', 'node_modules/typescript/package.json': '{}' },
    'web/src/a.ts',
    '`npx tsc --noEmit -p tsconfig.app.json` in web',
  ],
  [{ 'tsconfig.json': '' }, 'a.ts', "the project's build or tests"],
  [{}, 'my $file.py', "`python3 -m py_compile 'my $file.py'`"],
])('with %j, an unchecked %s is to be tried with %s', (files, file, advice) => {
  const box = project(files, 'none');
  expect(runInstead({ top: box.root, file: box.path(file) })).toContain(advice);
});
