import { readdirSync, rmSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { HOOK_NAMES } from '../../core/config/schema.ts';
import {
  callAs,
  cases,
  contents,
  hook,
  modeOf,
  PLAN,
  planOf,
  project,
  serve,
  statuses,
  type,
  withPlan,
} from '../support/world.ts';

const stop = (box, more = {}) => hook(box, 'stop', more);

test.each(cases('prompts.json'))('$prompt: $expect', async ({ prompt, expect: expected }) => {
  const box = project({ '.sisyphus/plans/auth.md': planOf(['true']) }, 'none');
  if (expected === 'cancel') await type(box, 'ulw start');
  const { toUser } = await type(box, prompt);
  const mode = modeOf(box)?.replace('ultrawork', 'orchestrating');
  expect(mode ?? (toUser.includes('Stopped') ? 'cancel' : 'none')).toBe(expected);
});

test('idle, every hook is silent and nothing is created', async () => {
  const box = project({ 'a.json': '{}' });
  const before = contents(box.root);
  const payload = { prompt: 'hello', source: 'user', tool_name: 'Write', tool_input: { file_path: 'a.json' } };
  for (const name of HOOK_NAMES)
    expect(await hook(box, name, payload)).toEqual({ decision: 'silent', reason: '', toModel: '', toUser: '' });
  expect(contents(box.root)).toEqual(before);
  expect(box.has('.sisyphus')).toBe(false);
});

test("the plugin's own words, pasted back, and prompts from a machine start nothing", async () => {
  const box = withPlan(['true']);
  const said = [
    await type(box, '@plan x'),
    await type(box, 'ulw x'),
    await type(box, '/start-work'),
    await stop(box),
    await type(box, '/stop-work'),
  ];
  for (const text of said.flatMap(({ toUser, toModel, reason }) => [toUser, toModel, reason]))
    await type(box, text, 'two');
  await hook(box, 'user-prompt-submit', { session_id: 'two', prompt: 'ulw go', source: 'schedule_wakeup' });
  expect(modeOf(box, 'two')).toBeUndefined();
});

describe('planning', () => {
  test('makes a draft, which "start over" resets, and ends with the turn that saves the plan', async () => {
    const box = project();
    const draft = '.sisyphus/drafts/添加-login.md';
    expect((await type(box, '@plan 添加 ../login')).toModel).toContain('You are Prometheus');
    box.write({ [draft]: 'answers' });
    expect((await type(box, 'where is the router?')).toModel).toContain('exploratory');
    await type(box, 'Start over');
    expect(box.read(draft)).toContain('添加 ../login');
    await stop(box);
    await callAs(await serve(box), 'plan_save', { name: 'login', content: planOf(['true']) });
    expect([modeOf(box), box.has(draft)]).toEqual(['planning', false]);
    expect((await stop(box)).toUser).toContain('/start-work login');
    expect(modeOf(box)).toBeUndefined();
  });

  test('two requests that start alike get a draft each', async () => {
    const box = project();
    for (const end of ['login', 'billing', 'login']) await type(box, `@plan I would like you to add ${end}`);
    expect(readdirSync(box.path('.sisyphus/drafts'))).toHaveLength(2);
  });

  test('keeps machine-local files out of git', async () => {
    const box = withPlan(['true']);
    await type(box, '/start-work');
    await hook(box, 'pre-compact', {}, { OH_MY_CLAUDE_DEBUG: 'true' });
    expect(box.git('status', '--porcelain', '--untracked-files=all')).toBe('?? .sisyphus/.gitignore');
  });
});

describe('/start-work', () => {
  test('lists the plans when there are several, and adopts none', async () => {
    const box = withPlan(['true'], {
      '.sisyphus/plans/other one.md': planOf(['true']),
      '.sisyphus/plans/old.md': '- [x] 1. a',
    });
    expect((await type(box, '/start-work')).toUser).toMatch(/job \(0\/1\), other one \(0\/1\)\.$/);
    expect(box.has('.sisyphus/boulder.json')).toBe(false);
    expect((await type(box, '/start-work other one')).toUser).toContain('Running "other one"');
  });

  test('keeps state at the root when Claude starts in a subfolder', async () => {
    const box = withPlan(['true'], { 'packages/a/x': '' });
    await hook(
      box,
      'user-prompt-submit',
      { prompt: '/start-work', cwd: '/tmp' },
      { CLAUDE_PROJECT_DIR: box.path('packages/a') },
    );
    expect([modeOf(box), box.has('packages/a/.sisyphus')]).toEqual(['orchestrating', false]);
  });
});

describe('Stop', () => {
  async function running(tasks = ['true', 'true']) {
    const box = withPlan(tasks);
    await type(box, '/start-work');
    return box;
  }

  test('waits for a worker or a check, and gives a lone shell one nudge', async () => {
    const box = await running();
    const during = async (task) => (await stop(box, { background_tasks: [{ status: 'running', ...task }] })).decision;
    expect(await during({ type: 'subagent' })).toBe('silent');
    expect(await during({ type: 'MCP task', tool: 'boulder_update' })).toBe('silent');
    expect([await during({ type: 'shell' }), await during({ type: 'shell' })]).toEqual(['block', 'silent']);
  });

  test('lets a turn end once for a result that is on its way, and nudges if it never comes', async () => {
    const box = await running();
    const call = { tool_name: 'Agent', tool_use_id: 'call', tool_input: { prompt: '[task 1]' } };
    await hook(box, 'pre-tool-use', call);
    await hook(box, 'post-tool-use', { ...call, tool_response: { status: 'async_launched', agentId: 'a' } });
    expect([(await stop(box)).decision, (await stop(box)).decision]).toEqual(['silent', 'block']);
  });

  test('lets go after 25 nudges despite progress, until a human speaks', async () => {
    const box = await running(Array(30).fill({}));
    const decisions = [];
    for (let n = 0; n < 26; n++) {
      box.write({ [PLAN]: box.read(PLAN).replace('[ ]', '[x]') });
      await type(box, '<task-notification></task-notification>');
      decisions.push((await stop(box)).decision);
    }
    expect(decisions).toEqual([...Array(25).fill('block'), 'silent']);
    await type(box, 'continue');
    expect((await stop(box)).reason).toContain('task 27');
  });

  test.each([
    ['all is blocked', (text) => text.replaceAll('[ ]', '[~]'), 'silent', /all that is left is blocked: task 1/],
    ['all is ticked', (text) => text.replaceAll('[ ]', '[x]'), 'block', /boulder_complete/],
    ['the tasks are gone', () => '# Empty', 'silent', /no task/],
  ])('when %s', async (_, edit, decision, pattern) => {
    const box = await running();
    box.write({ [PLAN]: edit(box.read(PLAN)) });
    const reply = await stop(box);
    expect([reply.decision, reply.reason + reply.toUser]).toEqual([decision, expect.stringMatching(pattern)]);
  });

  test('lets go when the plan is deleted, and /stop-work still works', async () => {
    const box = await running();
    rmSync(box.path(PLAN));
    expect(await stop(box)).toMatchObject({ decision: 'silent', toUser: expect.stringContaining('no plan named') });
    await type(box, '/stop-work');
    expect(modeOf(box)).toBeUndefined();
  });

  test('ultrawork with nothing tracked lasts only while a question is open', async () => {
    const box = project();
    await type(box, 'ulw tidy up');
    await stop(box, { last_assistant_message: 'Which folder do you mean？' });
    expect(modeOf(box)).toBe('ultrawork');
    await stop(box, { last_assistant_message: 'It is `a ? b : c`.' });
    expect(modeOf(box)).toBeUndefined();
  });

  test('/stop-work pauses the run and frees its tasks', async () => {
    const box = await running();
    await hook(box, 'pre-tool-use', { tool_name: 'Agent', tool_input: { prompt: '[task 1]' } });
    expect((await type(box, '/stop-work')).toUser).toContain('/start-work job');
    expect([(await stop(box)).decision, statuses(box)]).toEqual(['silent', ['pending', 'pending']]);
  });
});

test('a snapshot holds the state of the work, and five are kept', async () => {
  const box = withPlan([{}, {}], { '.sisyphus/notepads/issues.md': 'x' });
  await type(box, '/start-work');
  const server = await serve(box);
  await callAs(server, 'boulder_update', { task: '2', status: 'blocked', note: 'needs a key' });
  for (let n = 0; n < 12; n++) await server.edit(`f${n}.json`, n ? '{}' : '{', { agent_id: 'a' });
  for (let n = 0; n < 7; n++) await hook(box, 'pre-compact');
  const newest = () =>
    JSON.parse(box.read(`.sisyphus/snapshots/${readdirSync(box.path('.sisyphus/snapshots')).sort().at(-1)}`));
  expect(readdirSync(box.path('.sisyphus/snapshots'))).toEqual(
    Array(5).fill(expect.stringMatching(/^snapshot_\d{8}_\d{6}\.json$/)),
  );
  expect(newest()).toMatchObject({
    mode: 'orchestrating',
    plan: { name: 'job', progress: '0/2', next: ['task 1 (Step 1)'] },
    branch: 'main',
    uncommitted: expect.arrayContaining(['f0.json']),
    recentFiles: [11, 10, 9, 8, 7, 6, 5, 4, 3, 2].map((n) => `f${n}.json`),
    blockers: ['task 2 (Step 2): needs a key'],
    verificationFailures: 1,
    notepads: ['.sisyphus/notepads/issues.md'],
  });
  box.commit('Work');
  await hook(box, 'pre-compact');
  expect(newest().verificationFailures).toBe(0);
});

test.each(['ulw fix it', '@plan fix it'])('in a worktree, the note for %j names it as the root', async (prompt) => {
  const box = project({ 'a.txt': '' });
  const cwd = box.path('.claude/worktrees/feature');
  box.git('worktree', 'add', cwd);
  expect((await hook(box, 'user-prompt-submit', { prompt, cwd })).toModel).toContain(`root is ${cwd}.`);
});
