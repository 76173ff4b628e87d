import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { approve } from '../../harness/crew.ts';
import { delegate } from '../../harness/model.ts';
import { plugin, use } from '../../harness/moves.ts';
import { claudeBinary, ROOT } from '../../harness/toolchain.ts';
import { bash, failed, succeeded, write } from '../support/scenes.ts';
import { cli, PLAN } from '../support/world.ts';
import { checkOf, commitsOf, doubling, eventsIn, hired, honest, source, WORKTREE } from './support.ts';

test("a worker has the guards and the user's permission rules, and the reviewer only reads", async () => {
  const compound = `${checkOf(1)} && node -e "(0)" test/*.js | tr a b > /dev/null`;
  const files = { '.gitignore': '.claude/\n', 'notes.txt': 'kept\n', 'settings.json': '{}\n' };
  const box = doubling([{ Verify: compound }], files, { Verify: 'true', 'TDD Mode': 'enforced' });
  box.write({
    '.claude/settings.local.json': JSON.stringify({
      permissions: { allow: ['Bash(node -p 1)', 'Bash(git stash *)'], deny: ['Bash(node -p 3)'] },
    }),
    '.claude/settings.json': JSON.stringify({ permissions: { deny: ['Bash(node -p 4)'] } }),
    'notes.txt': 'stashed\n',
  });
  box.git('stash');
  const { run } = await hired(box, {
    *worker(hire) {
      expect(hire.text).not.toMatch(/is unfinished|You are the orchestrator/);
      expect(yield write(box, 'src/1.js')).toMatchObject(failed(/outside this run's folder/));
      expect(yield bash(`echo "- [x] 1." > '${box.path(PLAN)}'`)).toMatchObject(failed(/a plan that is being run/));
      expect(yield write(box, '.sisyphus/runs/other.json')).toMatchObject(failed(/plugin's state/));
      expect(yield plugin('boulder_update', { task: '1', status: 'done' })).toMatchObject(failed(/cannot call/));
      expect(yield hire.write({ 'src/untested.js': 'exports.x = () => 1;\n' })).toMatchObject(failed(/test/));
      expect((yield hire.write({ 'broken.json': '{"a": }' })).text).toMatch(/broken\.json:1/);
      yield bash('rm broken.json');
      expect(yield use('Read', { file_path: box.path(PLAN) })).toMatchObject(succeeded(/Step 1/));
      // The user's rule allows this, and a guard would ask.
      expect(yield bash('git stash pop')).toMatchObject(failed(/nobody can approve/));
      expect(yield hire.write({ '.npmrc': 'a=b\n' })).toMatchObject(failed(/nobody can approve/));
      expect(yield bash('for f in test/*; do node "$f"; done')).toMatchObject(failed(/nobody can approve/));
      yield hire.write(source(1));
      for (const allowed of ['node -p 1', 'node -p 2', compound, `cd '${hire.folder}' && ${compound}`])
        expect(yield bash(allowed), allowed).toMatchObject(succeeded());
      for (const denied of ['node -p 3', 'node -p 4', 'npm install left-pad', 'node -e 1'])
        expect(yield bash(denied), denied).toMatchObject(failed(/denied|nobody can approve/));
    },
    *reviewer() {
      expect(yield bash('echo x > src/1.js')).toMatchObject(failed(/read-only/));
      expect(yield use('Read', { file_path: box.path(`${WORKTREE}/src/1.js`) })).toMatchObject(succeeded(/n \* 2/));
      yield approve();
    },
  });
  const { code, text } = await run(...[2, 3, 4].flatMap((n) => ['--allow', `Bash(node -p ${n})`]));
  expect(code, text).toBe(0);
  expect(text).toContain("- Bash npm install left-pad. To allow it: --allow 'Bash(npm install *)'");
  expect(text).toContain("- Bash git stash pop. It needs a person's yes.");
  expect(text).toMatch(/npmrc. Claude Code protects that.*Do it yourself.*\n.*done. .* Put it in a script/);
  expect(box.git('stash', 'list')).not.toBe('');
  expect(commitsOf(box)).toMatchObject([{ files: ['src/1.js'] }]);
});

test("the user's own agent and model work a task, its subagent is guarded, and checks get its environment", async () => {
  const hook = { type: 'command', command: 'echo "export FROM_HOOK=yes" >> "$CLAUDE_ENV_FILE"' };
  const box = doubling([{ Category: 'own', Verify: `test "$FROM_HOOK" = yes && ${checkOf(1)}` }], {
    '.claude/agents/builder.md': '---\nname: builder\ndescription: Builds.\nmodel: haiku\n---\nYou build things.\n',
    '.claude/settings.json': JSON.stringify({ model: 'company-default', hooks: { SessionStart: [{ hooks: [hook] }] } }),
    '.sisyphus/config.json': JSON.stringify({ categories: { own: { agent: 'builder', model: 'inherit' } } }),
  });
  const { run, model } = await hired(box, {
    *worker() {
      yield delegate('Write it.');
    },
    *subagent() {
      expect(yield write(box, 'src/1.js')).toMatchObject(failed(/outside this run's folder/));
      yield write(box, `${WORKTREE}/src/1.js`, source(1)['src/1.js']);
    },
  });
  const { code, text } = await run('--no-review');
  expect(code, text).toBe(0);
  expect(text).not.toContain('Try 1');
  expect(model.heard[0]).toMatchObject({
    model: 'company-default',
    system: expect.stringContaining('You build things'),
  });
  expect(commitsOf(box)).toMatchObject([{ files: ['src/1.js'] }]);
});

test('with every kind of copy installed, the plugin loads once', async () => {
  const box = doubling([{}]);
  box.trust();
  for (const scope of ['--project', '--global']) expect(cli(box, ['install', '--yes', scope]).code).toBe(0);
  box.commit('Install');
  for (const args of [
    ['marketplace', 'add', ROOT],
    ['install', 'sisyphus'],
  ])
    execFileSync(claudeBinary(), ['plugin', ...args], { cwd: box.root, env: box.env });
  box.write({ '.sisyphus/DEBUG': '' });
  const { start } = await hired(box);
  const copy = box.path('.claude/skills/oh-my-claude/dist/cli.cjs');
  expect(await start(['run', 'job', '--yes', '--no-review'], {}, copy).result).toMatchObject({ code: 0 });
  const hooks = eventsIn(box.read('.sisyphus/debug.log')).map(({ event }) => event);
  expect(hooks).toEqual(['SessionStart', 'UserPromptSubmit', 'PreToolUse', 'PostToolUse', 'Stop']);
});

test.each([
  ['hooks', { disableAllHooks: true }, /none of the plugin's hooks/],
  [
    'server',
    {
      deniedMcpServers: [
        { serverName: 'plugin:sisyphus:state' },
        { serverCommand: ['node', '--max-semi-space-size=2', `${ROOT}/dist/server.cjs`] },
      ],
    },
    /server did not start/,
  ],
])('with its %s turned off, no request is made', async (_, settings, message) => {
  const box = doubling([{}]);
  box.write({ [`${box.home}/.claude/settings.json`]: JSON.stringify(settings) });
  const { run, model } = await hired(box, { worker: honest });
  expect(await run('--here')).toMatchObject({ code: 1, text: expect.stringMatching(message) });
  expect(model.heard).toEqual([]);
});
