import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { ROOT } from '../../harness/toolchain.ts';
import { APPROVE, cli, hook, PLAN, planOf, project, serve } from '../support/world.ts';

const X = { name: 'x' };
const JOB = { plan_name: 'job' };
const answered = (pattern) => ({ isError: false, text: expect.stringMatching(pattern) });

describe('a bare repository with worktrees', () => {
  function bare(name) {
    const box = project({ [PLAN]: planOf(['cat made.txt']) });
    box.git('clone', '--bare', '.', `../top/${name}`);
    if (name !== '.git') box.write({ '../top/.git': `gitdir: ./${name}\n` });
    box.git('-C', '../top', 'worktree', 'add', 'main');
    return box;
  }
  const startIn = (box, folder) => serve(box, { ...APPROVE, CLAUDE_PROJECT_DIR: box.path(folder) });

  test.each(['.git', '.bare'])('in %s runs a plan from its start to its merge', async (name) => {
    const box = bare(name);
    box.write({ '../top/main/.sisyphus/config.json': '{"worktrees": {"location": {"base": ".."}}}' });
    const { call } = await startIn(box, '../top/main');
    await call('worktree_create', { ...X, ...JOB });
    box.write({ '../top/x/made.txt': 'made' });
    box.commit('Work', box.path('../top/x'));
    const inside = await startIn(box, '../top/x');
    await inside.call('boulder_init', JOB);
    await inside.call('boulder_update', { task: '1', status: 'done' });
    await inside.call('boulder_complete');
    expect(await call('worktree_merge', X)).toMatchObject(answered(/^Merged[^\n]*\nworktree_remove/));
    expect(await call('worktree_remove', X)).toMatchObject(answered(/^Removed/));
    expect([box.read('../top/main/made.txt'), box.has('../top/.sisyphus')]).toEqual(['made', false]);
  });

  test('still opens the state that an earlier release kept beside it', async () => {
    const box = bare('.git');
    box.write({ '../top/.sisyphus/plans/old.md': planOf(['true']) });
    const { call } = await startIn(box, '../top/main');
    expect((await call('boulder_init', { plan_name: 'old' })).isError).toBe(false);
    expect(await call('worktree_create', X)).toMatchObject(answered(/^Created/));
    expect((await (await startIn(box, '../top')).call('worktree_create')).text).toMatch(/bare.*one of its worktrees/);
  });
});

describe("git's environment", () => {
  test('reaches git, so that safe.directory can be given there', async () => {
    const box = project();
    // Git's own switch for testing a repository that belongs to someone else.
    const foreign = { GIT_TEST_ASSUME_DIFFERENT_OWNER: '1' };
    const safe = { GIT_CONFIG_COUNT: '1', GIT_CONFIG_KEY_0: 'safe.directory', GIT_CONFIG_VALUE_0: '*' };
    expect((await (await serve(box, foreign)).call('worktree_create', X)).text).toContain('safe.directory');
    const { call } = await serve(box, { ...foreign, ...safe });
    expect(await call('worktree_create', X)).toMatchObject(answered(/^Created/));
    box.write({ '.sisyphus/worktrees/x/a': '' });
    box.commit('Work', box.path('.sisyphus/worktrees/x'));
    expect(await call('worktree_merge', X)).toMatchObject(answered(/^Merged/));
  });

  test('does not lead the plugin to another repository or index', async () => {
    const box = project({ a: '' });
    box.git('clone', '.', '../other');
    const env = { GIT_DIR: box.path('../other/.git'), GIT_INDEX_FILE: box.path('../index') };
    await (await serve(box, env)).call('worktree_create', X);
    expect([
      box.git('branch', '--list', 'sisyphus/*'),
      box.git('-C', '../other', 'branch'),
      box.has('../index'),
    ]).toEqual(['+ sisyphus/x', '* main', false]);
  });
});

test('started in a subfolder with plans of its own, every way in says where plans are read from', async () => {
  const box = project({ [`svc/a/${PLAN}`]: planOf(['true']) });
  const cwd = box.path('svc/a');
  const env = { CLAUDE_PROJECT_DIR: cwd };
  const { call } = await serve(box, env);
  const typed = await hook(box, 'user-prompt-submit', { prompt: '/start-work', cwd }, env);
  const messages = [
    (await call('boulder_init', JOB)).text,
    (await call('boulder_status')).text,
    typed.toModel + typed.toUser + typed.reason,
    cli(box, ['status'], { cwd }).text,
  ];
  for (const message of messages) {
    expect(message).toContain(`Looked in ${box.path('.sisyphus/plans')}`);
    expect(message).toContain(`${cwd}/.sisyphus/plans are not read`);
  }
});

describe('the state folder', () => {
  test("gains new ignore entries once, and keeps the user's own choices", async () => {
    const old = '# oh-my-claude: files that belong to this machine\r\n/runs/\r\n# /kept/\r\nmine';
    const box = project({ [PLAN]: planOf(['true']), '.sisyphus/.gitignore': old });
    await (await serve(box)).call('boulder_init', JOB);
    const paths = ['logs/a', 'diffs/a', 'archive/job/run.json', 'mine', 'kept/a', 'archive/job/plan.md'];
    expect(box.git('-C', '.sisyphus', 'check-ignore', ...paths).split('\n')).toEqual(paths.slice(0, 4));
    expect(box.read('.sisyphus/.gitignore').match(/\/runs\/|\/logs\/|oh-my-claude/g)).toHaveLength(3);
  });

  const BIOME = '{}\n';
  test.each([
    [
      'Prettier',
      'harness/toolchain/node_modules/prettier/bin/prettier.cjs',
      '--check',
      { 'package.json': '{\n  "description": "prettier"\n}\n' },
    ],
    ['Biome', 'node_modules/@biomejs/biome/bin/biome', 'format', { 'biome.json': BIOME }],
  ])("does not fail the project's %s, which still checks the code in a worktree", async (_, program, verb, files) => {
    const box = project({ [PLAN]: `${planOf(['true'])}\n\n\n* untidy`, 'a.js': 'a();\n', ...files });
    const { call } = await serve(box);
    const check = (folder) =>
      spawnSync(process.execPath, [join(ROOT, program), verb, '.'], {
        cwd: box.path(folder),
        env: box.env,
        encoding: 'utf8',
      });
    await call('boulder_init', JOB);
    expect(check('.')).toMatchObject({ status: 0 });
    box.commit('Share the plan');
    await call('worktree_create', X);
    expect(check('.sisyphus/worktrees/x')).toMatchObject({ status: 0 });
    box.write({ '.sisyphus/worktrees/x/a.js': 'a( )' });
    expect(check('.sisyphus/worktrees/x').status).toBe(1);
  });
});
