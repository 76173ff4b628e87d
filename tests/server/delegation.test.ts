import { expect, test } from 'vitest';
import { CHECK, FILES } from '../support/calculator.ts';
import { callAs, flat, project, serve, statuses, type, withPlan } from '../support/world.ts';

async function orchestrating(tasks, config = {}) {
  const box = withPlan(tasks, { '.sisyphus/config.json': JSON.stringify(config) });
  await type(box, '/start-work');
  const server = await serve(box);
  const agent = async (prompt, more = {}) =>
    flat(
      await server.hook({
        tool_name: 'Agent',
        model: 'claude-fable-5',
        tool_input: JSON.stringify({ description: 'd', prompt, ...more }),
      }),
    );
  return { box, server, agent };
}

test('a brief has every part, with what was learned and what failed', async () => {
  const { box, server, agent } = await orchestrating([
    {},
    { title: 'Use the table', 'Blocked By': '1', Files: '`db.ts`', Verify: 'echo no such column; false' },
  ]);
  await callAs(server, 'boulder_update', { task: '1', status: 'done', note: 'The table is called users.' });
  await server.call('notepad_append', { name: 'learnings', content: 'db.ts opens the pool' });
  for (let n = 0; n < 12; n++)
    await server.call('notepad_append', { name: 'learnings', content: 'filler '.repeat(200) });
  await callAs(server, 'boulder_update', { task: '2', status: 'done' });
  const { input, decision } = await agent('[task 2] Mind the index.', { isolation: 'worktree' });
  expect(input.prompt.match(/^## .*/gm)).toEqual(['## Checks', '## The last attempt', '## Rules', '## Context']);
  for (const part of [box.root, 'Mind the index.', 'called users', 'opens the pool', '```\nno such column'])
    expect(input.prompt).toContain(part);
  expect(input.prompt.length).toBeLessThan(4000);
  expect([decision, input.isolation, input.description, statuses(box)[1]]).toEqual([
    'silent',
    undefined,
    'd',
    'in_progress',
  ]);
});

test.each([
  [{ Category: 'quick' }, {}, { subagent_type: 'sisyphus:sisyphus-junior', model: 'haiku', effort: 'low' }],
  [
    { Category: 'visual-engineering' },
    {},
    {
      subagent_type: 'sisyphus:frontend-engineer',
      model: 'opus',
      prompt: expect.stringContaining('sisyphus:frontend-ui-ux'),
    },
  ],
  [{ Category: 'nonsense' }, {}, { model: 'sonnet' }],
  [{ Category: 'deep' }, { categories: { deep: { model: 'inherit' } } }, { model: 'fable', effort: 'high' }],
  [{ Category: 'writing' }, { agents: { 'document-writer': { model: 'opus' } } }, { model: 'opus' }],
  [
    { Category: 'DB' },
    { categories: { db: { agent: 'my-dba', effort: 'max', instructions: 'Never drop.' } } },
    { subagent_type: 'my-dba', effort: 'max', prompt: expect.stringContaining('Never drop.') },
  ],
])('routes %j under %j', async (task, config, expected) => {
  expect((await (await orchestrating([task], config)).agent('[task 1]')).input).toMatchObject(expected);
});

test('a task that is not ready is refused, and other delegations pass through', async () => {
  const { box, agent } = await orchestrating([{ Files: 'a.ts' }, { 'Blocked By': '1' }, { Files: 'a.ts' }], {
    agents: { oracle: { model: 'sonnet' } },
  });
  await agent('[task 1]');
  for (const [id, why] of [
    [1, 'has it already'],
    [2, 'waits for task 1'],
    [3, 'shares `a.ts`'],
    [9, 'no task 9'],
  ]) {
    expect(await agent(`[task ${id}]`)).toMatchObject({ decision: 'deny', reason: expect.stringContaining(why) });
  }
  expect(statuses(box)).toEqual(['in_progress', 'pending', 'pending']);
  expect(await agent('Find the router', { subagent_type: 'sisyphus:explore' })).toMatchObject({
    decision: 'silent',
    input: undefined,
  });
  expect((await agent('Why?', { subagent_type: 'sisyphus:oracle' })).input).toMatchObject({
    prompt: 'Why?',
    model: 'sonnet',
  });
});

test('Momus gets three rounds', async () => {
  const box = project();
  await type(box, '@plan search, with high accuracy');
  const server = await serve(box);
  const decisions = [];
  for (let round = 0; round < 4; round++)
    decisions.push(
      flat(await server.hook({ tool_name: 'Agent', tool_input: { subagent_type: 'sisyphus:momus', prompt: 'Review' } }))
        .decision,
    );
  expect(decisions).toEqual(['silent', 'silent', 'silent', 'deny']);
});

test('a tag in a question to an adviser delegates nothing, unless the task is routed to that adviser', async () => {
  const { box, agent } = await orchestrating([{}, { Category: 'audit' }], {
    categories: { audit: { agent: 'oracle' } },
  });
  const oracle = { subagent_type: 'sisyphus:oracle' };
  expect((await agent('[task 1] has failed twice. Why?', oracle)).input).toBeUndefined();
  expect((await agent('[task 2]', oracle)).input.prompt).toContain('## Rules');
  expect(statuses(box)).toEqual(['pending', 'in_progress']);
});

test('the brief after a worker that was lost names its edits', async () => {
  const { box, server, agent } = await orchestrating(['false']);
  expect((await agent('[task 1]')).input.prompt).not.toContain('## The last attempt');
  const after = (tool_name, tool_input, tool_response) =>
    server.hook({ hook_event_name: 'PostToolUse', tool_name, tool_input, tool_response });
  await after('Agent', { prompt: '[task 1]' }, { status: 'async_launched', agentId: 'w' });
  box.write({ 'half.txt': 'half' });
  await after('TaskStop', { task_id: 'w' });
  expect((await agent('[task 1]')).input.prompt).toMatch(/## The last attempt\n.*`half\.txt`.*yours now/);
});

test('the start of a run names the tests that already fail', async () => {
  const box = withPlan(['true'], FILES, { Verify: CHECK });
  const { text } = await callAs(await serve(box), 'boulder_init', { plan_name: 'job' });
  expect(text).toMatch(/Before any work, .*exit code 1, in .*add/);
});
