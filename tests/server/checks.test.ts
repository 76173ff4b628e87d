import { describe, expect, test } from 'vitest';
import { callAs, contents, isAlive, PLAN, planOf, project, serve, statuses, withPlan } from '../support/world.ts';

const DONE = { task: '1', status: 'done' };
const config = (checks) => ({ '.sisyphus/config.json': JSON.stringify({ checks }) });
const HANGS = "trap '' TERM; sleep 600 & echo $! > ../pid; wait";

async function started(box, env = undefined) {
  const server = await serve(box, env);
  await server.call('boulder_init', { plan_name: 'job' });
  return server;
}
const pidIn = async (box) => {
  await expect.poll(() => box.has('../pid') && box.read('../pid')).toMatch(/\d\n/);
  return box.read('../pid');
};

describe('a check', () => {
  test.each([
    ['cat\nfalse', true],
    ['false && true', true],
    ['! true', true],
    ['cat <<E | grep b\na\nE', true],
    ['cat <<E | grep a # fine\na\nE', false],
    ['false || true', false],
  ])('has no stdin, and a script stops at its first failure: %j', async (middle, isError) => {
    const box = project({ [PLAN]: `- [ ] 1. a\nVerify:\n~~~\ncd .\n${middle}\ntrue\n~~~` });
    expect(await (await started(box)).call('boulder_update', DONE)).toMatchObject({
      isError,
      text: expect.stringMatching(isError ? /exit code 1/ : /verified/),
    });
  });

  test('is ended at its timeout, even a child that has left its process group', async () => {
    const escapes = `node -e "const c = child_process.spawn('sleep', ['600'], { detached: true }); fs.writeFileSync('../pid', c.pid + os.EOL)"`;
    const box = withPlan([escapes], config({ timeoutSeconds: 3 }));
    expect((await (await started(box)).call('boulder_update', DONE)).text).toContain('timed out');
    await expect.poll(() => isAlive(box.read('../pid'))).toBe(false);
  });

  test('leaves nothing behind when it passes', async () => {
    const box = withPlan(['sleep 600 & echo $! > ../pid']);
    expect((await (await started(box)).call('boulder_update', DONE)).isError).toBe(false);
    await expect.poll(() => isAlive(box.read('../pid'))).toBe(false);
  });

  test('reports progress, and a cancel ends it without a strike', async () => {
    const box = withPlan([HANGS]);
    const server = await started(box);
    const [progress, cancel] = [[], new AbortController()];
    const call = server.call('boulder_update', DONE, {
      signal: cancel.signal,
      onprogress: ({ message }) => progress.push(message),
    });
    const pid = await pidIn(box);
    cancel.abort();
    await expect(call).rejects.toThrow();
    await expect.poll(() => isAlive(pid)).toBe(false);
    expect(progress[0]).toContain('sleep 600');
    expect(JSON.parse(box.read('.sisyphus/runs/job.json')).tasks).toEqual({});
  });

  test.each(['closes stdin', 'is killed'])('does not outlive a server whose host %s', async (how) => {
    const box = withPlan([HANGS]);
    const server = await started(box);
    server.call('boulder_update', DONE).catch(() => {});
    const pid = await pidIn(box);
    if (how === 'is killed') process.kill(server.pid, 'SIGKILL');
    else server.client.transport._process.stdin.end();
    await expect.poll(() => [isAlive(pid), isAlive(server.pid)]).toEqual([false, false]);
  });
});

test('secrets from the environment, .env files and the wrapper are masked in all that is stored or returned', async () => {
  const box = withPlan(['echo "$API_TOKEN $FROM_VAULT $DB_URL $PLAIN" && cat .env app/.env.local && false'], {
    '.env': 'STRIPE="sk-from-dotenv"\nPORT=3000\n',
    'app/.env.local': 'export X=sk-nested-one\n',
    'vault.sh': 'FROM_VAULT=sk-from-vault exec "$@"',
    ...config({ wrapper: 'sh vault.sh' }),
  });
  const server = await started(box, {
    OH_MY_CLAUDE_APPROVE: '1',
    API_TOKEN: 'sk-from-env',
    DB_URL: 'pg://me:sk-in-url@db/x',
    PLAIN: 'harmless',
  });
  const { text } = await server.call('boulder_update', { ...DONE, note: 'sk-from-env' });
  await server.call('notepad_append', { name: 'issues', content: 'The key is sk-from-dotenv' });
  expect(text).toContain(
    '```\n[masked] [masked] pg://me:[masked]@db/x harmless\nSTRIPE="[masked]"\nPORT=3000\nexport X=[masked]\n```',
  );
  expect(JSON.stringify(contents(box.path('.sisyphus')))).not.toMatch(/sk-(from|in|nested)/);
});

describe('approval', () => {
  test('nothing runs for a plain client, whatever the project brings', async () => {
    const box = withPlan(
      ['touch ran'],
      { '.sisyphus/approvals.json': '["touch ran"]', '.sisyphus/config.json': '{"approve": true}' },
      { Verify: 'touch ran-too' },
    );
    const server = await started(box, {});
    expect(await server.call('boulder_update', DONE)).toMatchObject({
      isError: true,
      text: expect.stringContaining('$ touch ran'),
    });
    expect([box.has('ran'), box.has('ran-too'), statuses(box)]).toEqual([false, false, ['pending']]);
  });

  test('one dialog lists every command and the wrapper, and a yes holds for that project alone', async () => {
    const box = withPlan(['ls', 'pwd'], config({ wrapper: 'env', proof: false }), { Verify: 'id' });
    const server = await serve(box, {});
    const { before } = await callAs(server, 'boulder_init', { plan_name: 'job' });
    expect(before.reason.match(/\$ .*/g)).toEqual(['$ env', '$ ls', '$ pwd', '$ id']);
    expect(await callAs(server, 'boulder_update', DONE)).toMatchObject({
      isError: false,
      before: { decision: 'silent' },
    });
    const other = withPlan(['ls']);
    expect(
      (await callAs(await serve(other, { HOME: box.home }), 'boulder_init', { plan_name: 'job' })).before.decision,
    ).toBe('ask');
  });

  test('a command that changes while the dialog is open is not approved by it', async () => {
    const box = withPlan(['ls']);
    const server = await serve(box, {});
    await server.hook({
      tool_name: 'mcp__plugin_sisyphus_state__boulder_init',
      tool_input: { plan_name: 'job' },
      tool_use_id: 'c',
    });
    box.write({ [PLAN]: planOf(['ls'], { Verify: 'touch ran' }) });
    expect((await server.call('boulder_init', { plan_name: 'job' }, { callId: 'c' })).text).toContain('Not approved');
    expect(box.has('ran')).toBe(false);
  });

  test("the host's bypass mode approves all, and is not remembered", async () => {
    const server = await serve(withPlan(['ls'], config({ proof: false })), {});
    const bypass = { permission_mode: 'bypassPermissions' };
    await callAs(server, 'boulder_init', { plan_name: 'job' }, bypass);
    expect(await callAs(server, 'boulder_update', DONE, bypass)).toMatchObject({
      isError: false,
      before: { decision: 'silent' },
    });
    expect((await callAs(server, 'boulder_update', DONE)).before.decision).toBe('ask');
  });

  test('the dialog spells out characters that could hide part of a command', async () => {
    const { before } = await callAs(await serve(withPlan(['ls \u001b[8m; touch x']), {}), 'boulder_init', {
      plan_name: 'job',
    });
    expect(before.reason).toContain('ls \\u001b[8m; touch x');
  });
});
