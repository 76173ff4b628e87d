import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { judgeStateTool } from '../../core/guards/state-tools.ts';
import {
  callAs,
  fixture,
  flat,
  hook,
  modeOf,
  project,
  serve,
  statuses,
  statusOf,
  type,
  withPlan,
} from '../support/world.ts';

const stop = (box, more = {}) => hook(box, 'stop', more);
const send = (server, to) => server.hook({ tool_name: 'SendMessage', tool_input: { to } });

/** A run in which the agent `w` has task 1. */
async function delegated(tasks = [{}, {}]) {
  const box = withPlan(tasks);
  await type(box, '/start-work');
  const server = await serve(box);
  const call = { tool_name: 'Agent', tool_use_id: 'call', tool_input: { prompt: '[task 1]' } };
  await server.hook(call);
  const launch = () =>
    server.hook({ ...call, hook_event_name: 'PostToolUse', tool_response: { status: 'async_launched', agentId: 'w' } });
  const writes = async (agent_id) =>
    flat(await server.hook({ tool_name: 'Write', tool_input: { file_path: 'a.txt' }, agent_id })).decision;
  return { box, server, launch, writes };
}

const workerStops = async (server, more = {}) =>
  flat(await server.hook({ hook_event_name: 'SubagentStop', agent_id: 'w', agent_type: 'worker', ...more }));
const NOTIFICATION = '<task-notification><task-id>w</task-id><status>completed</status></task-notification>';

test('a stopped worker stays stopped, until it is sent a message in a later turn', async () => {
  const { box, server, launch, writes } = await delegated();
  await launch();
  await type(box, 'ulw cancel');
  await send(server, 'w');
  expect([await writes('w'), await writes('new'), await writes(undefined)]).toEqual(['deny', 'silent', 'silent']);
  const note = { plan_name: 'job', category: 'learnings', content: 'x' };
  expect((await callAs(server, 'notepad_append', note, { agent_id: 'w' })).text).toContain('called off');
  await type(box, 'Have that worker finish the file');
  expect(await writes('w')).toBe('deny');
  await send(server, 'w');
  expect(await writes('w')).toBe('silent');
});

test('a stored session keeps its hold, the word of its user and its dismissed agents', async () => {
  const { box, writes } = await delegated();
  box.write({ '.sisyphus/sessions/one.json': readFileSync(fixture('held-session.json')) });
  expect([statusOf(box).hold, await writes('old')]).toEqual([expect.stringContaining('rate limit'), 'deny']);
  expect((await stop(box)).toUser).toContain('waiting for you');
});

test('a second /start-work takes a task back from its worker, who then cannot write beside the next one', async () => {
  const { box, launch, writes } = await delegated();
  await launch();
  await type(box, '/start-work');
  expect([await writes('w'), await writes('next')]).toEqual(['deny', 'silent']);
});

test.each(['stop', 'interrupt'])('%s frees a task whose Agent call never started a worker', async (name) => {
  const { box } = await delegated();
  await hook(box, name);
  expect(statuses(box)).toEqual(['pending', 'pending']);
});

test('a queued command lets one turn end, and one that was sent or withdrawn lets none', async () => {
  const box = withPlan(['true']);
  const transcript_path = join(box.home, 'transcript.jsonl');
  const after = async (...operations) => {
    const entries = operations.map(([operation, content], timestamp) => ({
      type: 'queue-operation',
      operation,
      timestamp,
      content,
    }));
    box.write({
      [transcript_path]: `${entries.map((entry) => JSON.stringify(entry)).join('\n')}\n{"type":"queue-operation"`,
    });
    return (await stop(box, { transcript_path })).decision;
  };
  const queued = ['enqueue', '/stop-work'];
  const notified = ['enqueue', 'remove'].map((operation) => [operation, '<task-notification>']);
  await type(box, '/start-work');
  expect([await after(queued, ['dequeue']), await after(queued, ['remove', '/stop-work'])]).toEqual(['block', 'block']);
  expect([await after(queued, ...notified), await after(queued, ...notified)]).toEqual(['silent', 'block']);
});

test("a worker's own Stop, prompt, start, Esc and API error leave its owner's session as it is", async () => {
  const box = withPlan(['true']);
  await type(box, '/start-work');
  const before = box.read('.sisyphus/sessions/one.json');
  for (const name of ['stop', 'user-prompt-submit', 'session-start', 'interrupt', 'stop-failure']) {
    const reply = await hook(box, name, {
      agent_id: 'w',
      prompt: '/stop-work',
      source: name === 'session-start' ? 'startup' : '',
    });
    expect(reply).toEqual({ decision: 'silent', reason: '', toModel: '', toUser: '' });
  }
  expect(box.read('.sisyphus/sessions/one.json')).toBe(before);
});

test('a background session refuses a run whose work it would leave behind, unless isolation is off', async () => {
  const { box, server } = await delegated();
  box.write({ 'made.txt': 'made' });
  await callAs(server, 'boulder_update', { task: '1', status: 'done', note: 'Seen.' });
  const start = () =>
    hook(box, 'user-prompt-submit', { session_id: 'two', prompt: '/start-work' }, { CLAUDE_JOB_DIR: box.home });
  expect((await start()).toUser).toMatch(/cannot leave the main checkout.*made\.txt.*bgIsolation/);
  expect([modeOf(box), modeOf(box, 'two')]).toEqual(['orchestrating', undefined]);
  box.write({ '.claude/settings.local.json': '{"worktree": {"bgIsolation": "none"}}' });
  expect((await start()).toModel).not.toContain('EnterWorktree');
  expect(modeOf(box, 'two')).toBe('orchestrating');
});

test('a copy that /fork sends on an errand leaves the run where it is', async () => {
  const box = withPlan(['true']);
  await type(box, '/start-work');
  box.write({ [join(box.home, 'state.json')]: JSON.stringify({ forkParentSessionId: 'one', forkSourceAlive: true }) });
  const reply = await hook(box, 'session-start', { session_id: 'two', source: 'fork' }, { CLAUDE_JOB_DIR: box.home });
  expect([reply.toUser, modeOf(box), modeOf(box, 'two')]).toEqual([
    expect.stringContaining('still running "job"'),
    'orchestrating',
    undefined,
  ]);
});

test.each([
  ['plain', (json) => json],
  ['with a BOM and CRLF', (json) => `\ufeff${json}\r\n`],
])("folders in Claude's settings, %s, are open to workers", async (_, encode) => {
  const box = project();
  const settings = { permissions: { additionalDirectories: ['~/shared lib', '../my home/near', 7] } };
  box.write({ '.claude/settings.json': encode(JSON.stringify(settings)), '.claude/settings.local.json': '{broken' });
  await type(box, 'ulw go');
  const server = await serve(box);
  const decisions = [];
  for (const folder of ['shared lib', 'near', 'nearby']) {
    const tool_input = { file_path: join(box.home, folder, 'a.txt') };
    decisions.push(flat(await server.hook({ tool_name: 'Write', tool_input, agent_id: 'w' })).decision);
  }
  expect(decisions).toEqual(['silent', 'silent', 'deny']);
});

test.each([
  ['planner', false, true],
  ['orchestrator', false, true],
  ['worker', true, false],
  ['adviser', true, false],
  ['dismissed', true, false],
])('a %s may search documents, and may try a check only if it leads', (role, isSubagent, mayTry) => {
  const may = (tool) => judgeStateTool(role, isSubagent, tool) === undefined;
  expect([may('documents_search'), may('check_try')]).toEqual([true, mayTry]);
});

test.each([
  ['is sent a message after the user spoke', ['speak', 'send'], 'silent'],
  ['is told nothing after the user spoke', ['speak'], 'block'],
  ['is sent a message that the user had no part in', ['send'], 'block'],
  ['is sent back to work after it returned', ['speak', 'send', 'return', 'send'], 'block'],
])('a failing worker that %s: %j', async (_, steps, decision) => {
  const { box, server, launch } = await delegated(['false']);
  await launch();
  const act = { speak: () => type(box, 'Hm'), send: () => send(server, 'w'), return: () => type(box, NOTIFICATION) };
  for (const step of steps) await act[step]();
  expect((await workerStops(server)).decision).toBe(decision);
  expect((await type(box, NOTIFICATION)).toModel.includes('let go unchecked')).toBe(decision === 'silent');
});

test.each([
  ['by the user', 'user_reject', () => {}, 'silent'],
  ['by a rule', 'config', () => {}, 'block'],
  ['and has written since', 'user_reject', (server) => server.edit('b.txt', '', { agent_id: 'w' }), 'block'],
  ['and was told to go on', 'user_reject', (server) => send(server, 'w'), 'block'],
])('a failing worker that was refused %s', async (_, source, next, decision) => {
  const { box, server, launch } = await delegated(['false']);
  await launch();
  const agent_transcript_path = join(box.home, 'agent-w.jsonl');
  const entry = {
    timestamp: '2020-01-01T00:00:00.000Z',
    permissionDecision: { source },
  };
  box.write({ [agent_transcript_path]: JSON.stringify(entry) });
  await next(server);
  expect((await workerStops(server, { agent_transcript_path })).decision).toBe(decision);
});

test('words after Esc take the place of the interruption', async () => {
  const { box, launch } = await delegated();
  await launch();
  await hook(box, 'interrupt');
  await type(box, 'Please go on and finish the plan');
  const { toModel } = await type(box, NOTIFICATION);
  expect(toModel).toMatch(/If the user has asked you to stop.*has returned/s);
  expect((await stop(box)).decision).toBe('silent');
});

test.each([
  ['/clear', (box) => hook(box, 'session-start', { session_id: 'two', source: 'clear' })],
  ['a takeover', (box) => type(box, '/start-work', 'two')],
])('a worker that follows the user into a new session cannot write after %s', async (_, move) => {
  const { box, server, launch } = await delegated();
  await launch();
  await move(box);
  const call = { session_id: 'two', tool_name: 'Write', tool_input: { file_path: 'a.txt' } };
  const writes = async (agent_id) => flat(await server.hook({ ...call, agent_id })).decision;
  expect([await writes('w'), await writes('new')]).toEqual(['deny', 'silent']);
});
