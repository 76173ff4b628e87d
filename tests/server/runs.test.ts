import { rmSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { callAs, contents, PLAN, planOf, project, serve, statuses, statusOf, withPlan } from '../support/world.ts';

async function running(tasks, files = {}, configuration = {}) {
  const box = withPlan(tasks, files, configuration);
  const server = await serve(box);
  const started = await server.call('boulder_init', { plan_name: 'job' });
  const done = (task, note = undefined) => server.call('boulder_update', { task, status: 'done', note });
  return { box, server, started, done, run: () => JSON.parse(box.read('.sisyphus/runs/job.json')) };
}
const refused = (pattern) => ({ isError: true, text: expect.stringMatching(pattern) });

test('the server lists the documented tools, and not its hook', async () => {
  const { tools } = await (await serve(project())).client.listTools();
  const listed = Object.fromEntries(
    tools.map(({ name, inputSchema }) => [name, Object.keys(inputSchema.properties).join(' ')]),
  );
  const each = (names, args) => Object.fromEntries(names.split(' ').map((name) => [name, `${args} cwd`.trim()]));
  expect(listed).toEqual({
    ...each('boulder_init boulder_next boulder_status notepad_list', 'plan_name'),
    ...each('boulder_update', 'task status note accept plan_name'),
    ...each('boulder_complete', 'accept plan_name'),
    ...each('plan_save', 'name content edits start'),
    ...each('check_try', 'commands'),
    ...each('draft_create', 'name content'),
    ...each('draft_update', 'name content append'),
    ...each('draft_delete worktree_merge', 'name'),
    ...each('notepad_append', 'name content plan_name'),
    ...each('notepad_read worktree_create', 'name plan_name'),
    ...each('worktree_remove', 'name force'),
    ...each('worktree_list worktree_status worktree_config', ''),
  });
});

describe('boulder_update', () => {
  test('ticks a box only once its checks pass, and keeps a receipt', async () => {
    const { box, done, run } = await running(['cat proof']);
    const before = box.read(PLAN);
    expect(await done(1)).toMatchObject(refused(/exit code 1.*No such file/s));
    expect(box.read(PLAN)).toBe(before);
    box.write({ proof: 'seen' });
    expect((await done('T1')).isError).toBe(false);
    expect(box.read(PLAN)).toBe(before.replace('[ ]', '[x]'));
    expect(run().tasks[1]).toMatchObject({
      attempts: 2,
      receipts: [
        { command: 'cat proof', exitCode: 0, output: 'seen', durationMs: expect.any(Number), tree: expect.any(String) },
      ],
    });
  });

  test('tells verified, unchecked and hand-ticked tasks apart', async () => {
    const { box, server, done } = await running(['true', {}, 'false']);
    await done('1');
    expect(await done('2')).toMatchObject(refused(/"note"/));
    await done('2', 'Looked at it.');
    box.write({ [PLAN]: box.read(PLAN).replace('[ ] 3', '[X] 3') });
    expect((await server.call('boulder_complete')).text).toContain('1 verified, 1 unchecked, 1 unverified');
    expect(statusOf(box).tasks.map(({ evidence }) => evidence)).toEqual(['verified', 'unchecked', 'unverified']);
  });

  test('sends for Oracle after two failures, blocks after three, and lets independent tasks go on', async () => {
    const { box, server, done } = await running(['false', 'true', { 'Blocked By': '1' }]);
    expect((await done('1')).text).not.toContain('Oracle');
    expect((await done('1')).text).toMatch(/Oracle.*same worker/);
    expect((await done('1')).text).toContain('is blocked');
    expect(box.read(PLAN)).toContain('- [~] 1.');
    expect((await server.call('boulder_next')).text.match(/\[task \d\]/g)).toEqual(['[task 2]']);
    await server.call('boulder_update', { task: '1', status: 'pending' });
    await done('1');
    expect(statuses(box)[0]).toBe('pending');
  });

  test('does not accept a final review while other work is open', async () => {
    const { done } = await running([], { [PLAN]: '- [ ] 1. a\n- [ ] F1. Review' });
    expect(await done('F1', 'Fine.')).toMatchObject(refused(/Finish those first/));
  });

  test('records nothing if the check is edited while it runs', async () => {
    const { box, done } = await running([`sed -i.old s/v[1]/v2/ ${PLAN} # v1`]);
    expect(await done('1')).toMatchObject(refused(/edited while they ran/));
    expect(statuses(box)).toEqual(['pending']);
  });
});

test('boulder_next keeps to dependencies, separate files and maxParallel', async () => {
  const tasks = [
    { Files: 'src/a.ts' },
    { Files: 'src/' },
    { 'Blocked By': '1' },
    { Files: 'a.css, b.tsx' },
    { Files: 'README.md' },
    {},
  ];
  const { server } = await running(tasks, { '.sisyphus/config.json': '{"maxParallel": 3}' });
  const offered = async () => (await server.call('boulder_next')).text.match(/\[task .*/g);
  expect(await offered()).toEqual([
    '[task 1] Step 1 → sisyphus:sisyphus-junior',
    '[task 4] Step 4 → sisyphus:frontend-engineer',
    '[task 5] Step 5 → sisyphus:document-writer',
  ]);
  await server.call('boulder_update', { task: '1', status: 'in_progress' });
  expect(await offered()).toEqual([expect.stringContaining('task 4'), expect.stringContaining('task 5')]);
});

describe('boulder_complete', () => {
  test('refuses while a task is open', async () => {
    expect(await (await running(['true'])).server.call('boulder_complete')).toMatchObject(
      refused(/Still open: task 1/),
    );
  });

  test('reruns only the checks whose receipt is for another tree, and a commit changes no tree', async () => {
    const { box, server, done } = await running(['echo 1 >> ../ran', 'echo 2 >> ../ran']);
    await done('1');
    box.write({ 'new file': 'x' });
    await done('2');
    box.commit('Work');
    expect((await server.call('boulder_complete')).isError).toBe(false);
    expect(box.read('../ran')).toBe('1\n2\n1\n');
    expect(JSON.parse(box.read('.sisyphus/boulder.json'))).toMatchObject({
      version: 1,
      active_plan: PLAN,
      plan_name: 'job',
      session_ids: [],
      complete: true,
    });
  });

  test.each(['committed', 'empty', 'none'])('reopens a regressed task (repository: %s)', async (repository) => {
    const box = project({ [PLAN]: planOf(['grep good a']), a: 'good' }, repository);
    const server = await serve(box);
    await server.call('boulder_init', { plan_name: 'job' });
    await server.call('boulder_update', { task: '1', status: 'done' });
    box.write({ a: 'evil' });
    expect(await server.call('boulder_complete')).toMatchObject(refused(/Reopened task 1/));
    expect(statuses(box)).toEqual(['pending']);
  });

  test('blocks a task that keeps regressing', async () => {
    const { box, server, done } = await running(['cat a']);
    for (let round = 0; round < 3; round++) {
      box.write({ a: '' });
      await done('1');
      rmSync(box.path('a'));
      await server.call('boulder_complete');
    }
    expect(statuses(box)).toEqual(['blocked']);
  });

  test('notices a task that breaks while the final checks run', async () => {
    const { box, server, done } = await running(['cat a'], {}, { Verify: 'rm -f a' });
    box.write({ a: '' });
    await done('1');
    expect(await server.call('boulder_complete')).toMatchObject(refused(/Reopened task 1/));
  });

  test('takes back a completion that no longer holds', async () => {
    const { box, server, done } = await running(['true'], { a: '' }, { Verify: 'cat a' });
    await done('1');
    await server.call('boulder_complete');
    rmSync(box.path('a'));
    await server.call('boulder_complete');
    expect([statusOf(box).state, JSON.parse(box.read('.sisyphus/boulder.json')).complete]).toEqual(['paused', false]);
  });

  test('an unnumbered task keeps its receipt when another is put above it', async () => {
    const { box, server, done } = await running([], { [PLAN]: '- [ ] Alpha\n  Verify: `cat a`\n', a: '' });
    await done('1');
    box.write({ [PLAN]: `- [ ] New\n${box.read(PLAN)}` });
    rmSync(box.path('a'));
    await done('1', 'Seen.');
    expect(await server.call('boulder_complete')).toMatchObject(refused(/Reopened task 2 \(Alpha/));
  });

  test("runs the project's own tests when the plan names none, and a restart does not excuse them", async () => {
    const { box, server, done } = await running(['true'], {
      'package.json': '{"scripts": {"test": "cat kept"}}',
      kept: '',
    });
    await done('1');
    rmSync(box.path('kept'));
    await server.call('boulder_init', { plan_name: 'job' });
    expect(await server.call('boulder_complete')).toMatchObject(refused(/`npm test` failed/));
  });

  test('reports a plan-wide command that failed from the start, and does not hold it against the run', async () => {
    const { server, started, done } = await running(['true'], {}, { Verify: 'exit 3' });
    expect(started.text).toContain('exit code 3');
    await done('1');
    expect(await server.call('boulder_complete')).toMatchObject({
      isError: false,
      text: expect.stringContaining('failed before the run began'),
    });
  });
});

describe('plan_save', () => {
  test('lints, writes, removes the draft, and keeps what it replaces', async () => {
    const box = project();
    const server = await serve(box);
    await server.call('draft_create', { name: '登录', content: 'notes' });
    expect(await server.call('plan_save', { name: '登录', content: '# Empty' })).toMatchObject(
      refused(/line 1, error/),
    );
    expect(box.has('.sisyphus/drafts/登录.md')).toBe(true);
    expect((await server.call('plan_save', { name: '登录', content: planOf([{}]) })).text).toContain('no check');
    expect(box.has('.sisyphus/drafts/登录.md')).toBe(false);
    await server.call('plan_save', { name: '登录.md', content: planOf(['a']) });
    expect(Object.values(contents(box.path('.sisyphus/kept')))).toEqual([planOf([{}])]);
  });

  test("keeps a running plan's ticks, adds none, and reopens a task whose check changes", async () => {
    const { box, server, done } = await running(['true', 'true', 'false']);
    await done('1');
    await done('2');
    expect(
      await server.call('plan_save', { name: 'job', content: box.read(PLAN).replace('[ ] 3', '[x] 3') }),
    ).toMatchObject(refused(/cannot tick/));
    await server.call('plan_save', { name: 'job', content: planOf(['true', 'ls', 'false', 'true']) });
    expect(statuses(box)).toEqual(['done', 'pending', 'pending', 'pending']);
  });

  test('lets no session tick a new plan, or replace a plan that another is running', async () => {
    const server = await serve(withPlan(['true']));
    expect(await callAs(server, 'plan_save', { name: 'new', content: '- [x] 1. a' })).toMatchObject(
      refused(/cannot tick/),
    );
    await callAs(server, 'boulder_init', { plan_name: 'job' });
    expect(
      await callAs(server, 'plan_save', { name: 'job', content: planOf(['true']) }, { session_id: 'two' }),
    ).toMatchObject(refused(/Another Claude session/));
  });

  test("asks before the project's own tests or enforced TDD are set aside, and before a takeover", async () => {
    const server = await serve(withPlan(['ls'], { Makefile: 'test:\n' }, { 'TDD Mode': 'enforced' }), {});
    await callAs(server, 'boulder_init', { plan_name: 'job' });
    const { before } = await callAs(server, 'plan_save', { name: 'job', content: planOf(['ls'], { Verify: 'ls' }) });
    expect(before.reason).toMatch(/`make test` becomes `ls`.*TDD is no longer enforced/s);
    expect((await callAs(server, 'boulder_init', { plan_name: 'job' }, { session_id: 'two' })).before.reason).toContain(
      'takes it over',
    );
  });

  test("needs the user's yes to change or remove a running plan's check", async () => {
    const box = withPlan(['false', 'ls']);
    const server = await serve(box, {});
    await callAs(server, 'boulder_init', { plan_name: 'job' });
    const weaker = { name: 'job', content: planOf(['true']) };
    expect(await server.call('plan_save', weaker)).toMatchObject(refused(/Only the user/));
    expect(await callAs(server, 'plan_save', weaker)).toMatchObject({
      isError: false,
      before: { decision: 'ask', reason: expect.stringMatching(/`false` becomes `true`.*`ls` is removed/s) },
    });
  });
});

test('drafts are created, changed and deleted, and never overwritten by accident', async () => {
  const box = project();
  const { call } = await serve(box);
  await call('draft_create', { name: 'd', content: 'one' });
  expect(await call('draft_create', { name: 'd', content: 'x' })).toMatchObject(refused(/draft_update/));
  await call('draft_update', { name: 'd', content: 'two', append: true });
  expect(box.read('.sisyphus/drafts/d.md')).toBe('one\n\ntwo\n');
  await call('draft_delete', { name: 'd' });
  expect(await call('draft_update', { name: 'd', content: 'x' })).toMatchObject(refused(/draft_create/));
});

test("notepad entries are dated and added, and a plan's are its own", async () => {
  const { call } = await serve(withPlan(['true']));
  await call('notepad_append', { name: 'learnings', content: 'first' });
  await call('notepad_append', { name: 'learnings', content: '第二' });
  await call('notepad_append', { name: 'learnings', content: 'own', plan_name: 'job' });
  expect((await call('notepad_read', { name: 'learnings' })).text).toMatch(
    /^# learnings\n\n## \d{4}-.*\n\nfirst\n\n## .*\n\n第二\n$/,
  );
  expect((await call('notepad_read', { name: 'learnings', plan_name: 'job' })).text).toMatch(/Z\n\nown\n$/);
  expect((await call('notepad_list')).text.split('\n')).toHaveLength(2);
});

test.each(
  [
    ['boulder_update', { task: '1', status: 'finished' }, /takes task, status/],
    ['boulder_update', { task: '1', status: 'done' }, /boulder_init/],
    ['boulder_status', { cwd: '/no/such/folder' }, /not a folder/],
    ['notepad_append', { name: 'a/../../b', content: 'x' }, /plain name/],
    ['notepad_append', { name: 'a', content: 'x', plan_name: '..' }, /plain name/],
    ['draft_create', { name: '..\\x', content: '' }, /plain name/],
    ['worktree_create', { name: '../x' }, /plain name/],
    ['plan_save', { name: 'big', content: 'x'.repeat(12e6) }, /2 MB/],
    ['plan_save', { name: 'many', content: planOf(Array(2001).fill({})) }, /2,000 tasks/],
    ['no_such_tool', {}, /The tools are/],
  ].map(([tool, input, pattern]) => ({ tool, input, pattern })),
)('$tool answers a mistake with $pattern, and changes nothing', async ({ tool, input, pattern }) => {
  const box = withPlan(['true']);
  const before = contents(box.root);
  expect(await (await serve(box)).call(tool, input)).toMatchObject(refused(pattern));
  expect(contents(box.root)).toEqual(before);
});
