import { statSync } from 'node:fs';
import { expect, test } from 'vitest';
import { cli, ENCODINGS, hook, modeOf, project, serve, type, withPlan } from '../support/world.ts';

const CONFIG = '.sisyphus/config.json';
const worktreeConfig = async (box) => (await (await serve(box)).call('worktree_config')).text;

test("the project's settings go over the user's, and those over the defaults", async () => {
  const box = project({ [CONFIG]: '{"worktrees": {"location": {"base": "trees"}}}' });
  box.write({
    [`${box.home}/.claude/oh-my-claude.json`]: '{"worktrees": {"askBeforeWork": false, "location": {"base": "mine"}}}',
  });
  expect(JSON.parse(await worktreeConfig(box))).toMatchObject({
    enabled: true,
    askBeforeWork: false,
    location: { base: 'trees', gitignore: true },
  });
});

test("the user's own owners go over the project's", () => {
  const box = withPlan([{ Files: '`web/a.js`' }, { Files: '`billing/b.js`' }], {
    [CONFIG]: '{"owners": ["@org/web"]}',
    CODEOWNERS: '/web/ @org/web\n/billing/ @org/billing\n',
  });
  const others = () => cli(box, ['lint', 'job']).text.match(/@org\/\w+/g);
  expect(others()).toEqual(['@org/billing']);
  box.write({ [`${box.home}/.claude/oh-my-claude.json`]: '{"owners": ["@org/billing"]}' });
  expect(others()).toEqual(['@org/web']);
});

test.each(Object.keys(ENCODINGS))(
  'a file saved as %s, with comments and other letter case, reads the same',
  async (form) => {
    const box = project(
      { [CONFIG]: ENCODINGS[form]('{\n// mine\n"Worktrees": {"ASKBEFOREWORK": false},\n}\n') },
      'none',
    );
    expect(JSON.parse(await worktreeConfig(box)).askBeforeWork).toBe(false);
  },
);

test('a bad key is named with its file, once, and the good ones still apply', async () => {
  const box = project({
    [CONFIG]:
      '{"maxParalel": 2, "checks": {"timeoutSeconds": "soon"}, "disabledHooks": ["stpo", "stop"], "worktrees": {"enabled": false}}',
  });
  const { toUser } = await type(box, 'hello');
  for (const key of ['maxParalel', 'checks.timeoutSeconds', 'disabledHooks.0'])
    expect(toUser).toContain(`${box.path(CONFIG)}: "${key}"`);
  expect((await type(box, 'hello')).toUser).toBe('');
  expect(await worktreeConfig(box)).toContain('"enabled": false');
});

test('a file that cannot be parsed is named with its line, and the guards stay on', async () => {
  const box = project({ [CONFIG]: '{\n"a" 1}' });
  expect((await type(box, '@plan x')).toUser).toMatch(/config\.json is not valid JSON \(line 2/);
  expect((await hook(box, 'pre-tool-use', { tool_name: 'Write', tool_input: { file_path: 'a' } })).decision).toBe(
    'deny',
  );
});

test.each([
  [CONFIG, { disabledHooks: ['stop'] }],
  ['.claude/settings.json', { 'oh-my-claude': { disabledHooks: ['stop'] } }],
  ['.claude/settings.local.json', { 'oh-my-claude': { disabledHooks: ['Stop'] } }],
  ['../my home/.claude/settings.json', { 'oh-my-claude': { disabledHooks: ['stop'] } }],
])('disabledHooks in %s turns that hook off', async (file, settings) => {
  const box = withPlan(['true']);
  await type(box, '/start-work');
  expect((await hook(box, 'stop')).decision).toBe('block');
  box.write({ [file]: JSON.stringify(settings) });
  expect((await hook(box, 'stop')).decision).toBe('silent');
});

test('the debug log has each event, mode, decision and time, and is capped', async () => {
  const box = withPlan(['true'], { '.sisyphus/DEBUG': '', '.sisyphus/debug.log': 'x'.repeat(600_000) });
  await type(box, '/start-work');
  await hook(box, 'stop', { hook_event_name: 'Stop' });
  expect(JSON.parse(box.read('.sisyphus/debug.log').split('\n')[1])).toMatchObject({
    event: 'Stop',
    mode: 'orchestrating',
    decision: 'block',
    ms: expect.any(Number),
  });
  expect(statSync(box.path('.sisyphus/debug.log')).size).toBeLessThan(1000);
});

test('disabled hooks never leave the user stuck in a mode', async () => {
  const box = project();
  for (const session of ['one', 'two']) await type(box, 'ulw go', session);
  box.write({ [CONFIG]: '{"disabledHooks": ["stop", "user-prompt-submit"]}' });
  await type(box, '/stop-work');
  await hook(box, 'stop', { session_id: 'two' });
  await type(box, 'ulw go', 'three');
  expect(['one', 'two', 'three'].map((session) => modeOf(box, session))).toEqual([undefined, undefined, undefined]);
});
