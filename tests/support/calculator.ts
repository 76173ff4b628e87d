import { callAs, flat, PLAN, planOf, project, serve, type } from './world.ts';

/** A small project with a real bug and a real test runner, and a run of it as the host would drive one. */

export const suite = (...cases) =>
  `const { test } = require('node:test');\nconst assert = require('node:assert');\nconst calc = require('../calc.js');\n${cases.join('\n')}\n`;
export const ADDS = "test('adds', () => assert.equal(calc.add(1, 2), 3));";
export const HALVES = "test('halves', () => assert.equal(calc.half(8), 4));";
export const calc = (add = 'a - b', half = 'n / 2') =>
  `exports.add = (a, b) => ${add};\nexports.half = (n) => ${half};\n`;

export const CHECK = 'node --test test/add.test.js';
export const FILES = {
  'package.json': '{"scripts": {"test": "node --test"}}',
  'calc.js': calc(),
  'test/add.test.js': suite(ADDS),
  'test/half.test.js': suite(HALVES),
};
export const FIX = { 'calc.js': calc('a + b') };

export async function runOf(tasks, { files = {}, configuration = { Verify: 'true' }, env = undefined } = {}) {
  const box = project({ ...FILES, ...files, [PLAN]: planOf(tasks, configuration) });
  await type(box, '/start-work');
  const server = await serve(box, env);
  const call = (tool, input = {}) => callAs(server, tool, input);
  const started = await call('boulder_init', { plan_name: 'job' });

  /** A background worker, whose id is `w` and its task's. */
  async function worker(task) {
    const launch = { tool_name: 'Agent', tool_use_id: crypto.randomUUID(), tool_input: { prompt: `[task ${task}]` } };
    const who = { agent_id: `w${task}`, agent_type: 'sisyphus:sisyphus-junior' };
    const { input } = flat(await server.hook(launch));
    let report = '';
    const respond = async (status) =>
      flat(
        await server.hook({
          ...launch,
          hook_event_name: 'PostToolUse',
          tool_response: { status, agentId: who.agent_id, content: [{ text: report }] },
        }),
      );
    await respond('async_launched');
    return {
      brief: input.prompt,
      async write(written) {
        for (const [file, content] of Object.entries(written)) await server.edit(file, content, who);
      },
      async stop(words = 'Done.') {
        report = words;
        return flat(await server.hook({ hook_event_name: 'SubagentStop', ...who, last_assistant_message: words }));
      },
      result: () => respond('completed'),
    };
  }

  const done = (task, more = {}) => call('boulder_update', { task, status: 'done', ...more });
  async function work(task, written, more = {}) {
    await (await worker(task)).write(written);
    return done(task, more);
  }
  const record = (key) => JSON.parse(box.read('.sisyphus/runs/job.json')).tasks[key];
  return { box, server, call, started, worker, done, work, record };
}
