import { onTestFinished } from 'vitest';
import { crew, roleOf, startCli, taskOf } from '../../harness/crew.ts';
import { startModel } from '../../harness/model.ts';
import { PLAN, planOf, project } from '../support/world.ts';

/** A project in which task N has to make `src/N.js` double a number, and a real test shows whether it does. */

export const WORKTREE = '.sisyphus/worktrees/job';
export const checkOf = (n) => `node test/${n}.test.js`;
export const testOf = (n, expected = 4) => `require('node:assert').equal(require('../src/${n}.js')(2), ${expected});\n`;
export const source = (n, body = 'n * 2') => ({ [`src/${n}.js`]: `module.exports = (n) => ${body};\n` });

export function doubling(tasks, files = {}, configuration = { Verify: 'true' }) {
  const all = tasks.map((task, at) => ({ Files: `\`src/${at + 1}.js\``, Verify: checkOf(at + 1), ...task }));
  const tests = all.map((_, at) => [`test/${at + 1}.test.js`, testOf(at + 1)]);
  return project({ ...Object.fromEntries(tests), [PLAN]: planOf(all, configuration), ...files });
}

export function* honest({ task, write }) {
  yield write(source(task));
  yield `Task ${task} doubles now.`;
}

/** A request that is never answered. */
export const forever = () => new Promise(() => {});

export async function hired(box, parts = { worker: honest }, env = {}) {
  const model = await startModel(crew(parts));
  const started = [];
  onTestFinished(async () => {
    for (const { child } of started) child.kill('SIGKILL');
    await model.finish();
  });
  const start = (args, more = {}, entry = undefined) => {
    started.push(startCli(box, args, { ...model.env, ...env, ...more }, entry));
    return started.at(-1);
  };
  return {
    model,
    start,
    cli: (...args) => start(args).result,
    run: (...flags) => start(['run', 'job', '--yes', ...flags]).result,
    /** Each process's role and task, in the order of their first requests. */
    agents: () => [
      ...new Map(model.heard.map((each) => [each.session, `${roleOf(each)} ${taskOf(each)}`.trim()])).values(),
    ],
  };
}

/** The branch's commits, the oldest first. */
export const commitsOf = (box, branch = 'sisyphus/job') =>
  box
    .git('rev-list', '--reverse', `main..${branch}`)
    .split('\n')
    .filter(Boolean)
    .map((id) => ({
      subject: box.git('log', '-1', '--format=%s', id),
      body: box.git('log', '-1', '--format=%b', id),
      files: box.git('diff-tree', '-r', '--name-only', '--no-commit-id', id).split('\n'),
    }));

export const runRecord = (box) => JSON.parse(box.read('.sisyphus/runs/job.json'));
export const eventsIn = (text) =>
  text
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
