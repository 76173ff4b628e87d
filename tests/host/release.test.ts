import { execFile, spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { builtAt, FIRST_RELEASE } from '../../harness/earlier.ts';
import { runHost } from '../../harness/host.ts';
import { delegate } from '../../harness/model.ts';
import { plugin } from '../../harness/moves.ts';
import { claudeBinary, ROOT } from '../../harness/toolchain.ts';
import { done, FOREGROUND, init, succeeded, ultrawork, write } from '../support/scenes.ts';
import { lendDependencies, run, serveGit, snapshot } from '../support/sources.ts';
import { APPROVE, cli, contents, project, statuses, statusOf, withPlan } from '../support/world.ts';

const COPY = '.claude/skills/oh-my-claude';
const MANIFEST = '.claude-plugin/plugin.json';
const SLOW = { timeout: 600_000 };
const VERSION = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8')).version;

test('the release branch installs in one line, does its main job, and updates', SLOW, async () => {
  const box = project();
  const source = join(box.base, 'source');
  mkdirSync(source);
  lendDependencies(source);
  const clone = snapshot(box, source);
  const git = (...args) => box.git('-C', clone, ...args);
  const remote = join(box.base, 'remote.git');
  git('init', '--quiet', '--bare', '--initial-branch=main', remote);
  git('remote', 'add', 'origin', remote);
  box.write({ [`${clone}/staged.txt`]: 'staged', [`${clone}/LICENSE`]: `${box.read(`${clone}/LICENSE`)}\n` });
  git('add', 'staged.txt');
  const checkout = () => [git('status', '--porcelain=v2', '--branch'), git('ls-remote', 'origin')];
  const before = checkout();

  expect(run('npm', ['run', 'release'], { cwd: clone, env: box.env })).toContain(`now has ${VERSION}`);
  expect(checkout()).toEqual(before);
  expect(git('ls-tree', '--name-only', 'release')).not.toMatch(/package|node_modules/);

  git('push', '--quiet', 'origin', 'main', 'release');
  const url = await serveGit(box, remote);
  const claude = (...args) => promisify(execFile)(claudeBinary(), ['plugin', ...args], { env: box.env, cwd: box.root });
  await claude('install', 'sisyphus', '--marketplace', `${url}#release`);
  await runHost(box, 'ulw make the file', ultrawork(box), { plugins: [], env: APPROVE });
  expect(statuses(box)).toEqual(['done']);
  expect(cli(box, ['doctor']).stdout).toMatch(/sisyphus-release.*No problem found/s);

  // Without the build, which is still there. As in a fresh clone, the last release is only a remote branch.
  const again = () =>
    spawnSync(process.execPath, ['--import=tsx', 'scripts/release.ts'], { cwd: clone, env: box.env, encoding: 'utf8' });
  expect(again()).toMatchObject({ status: 0, stdout: expect.stringContaining('already') });
  git('branch', '--delete', '--force', 'release');
  git('checkout', 'LICENSE');
  expect(again()).toMatchObject({ status: 1, stderr: expect.stringContaining('only when its version changes') });
  box.write({ [`${clone}/${MANIFEST}`]: box.read(`${clone}/${MANIFEST}`).replace(VERSION, '9.0.0') });
  expect(again().status).toBe(0);
  git('push', '--quiet', 'origin', 'release');
  await claude('marketplace', 'update', 'sisyphus-release');
  await claude('update', 'sisyphus@sisyphus-release');
  expect((await claude('list')).stdout).toContain('9.0.0');

  git('branch', '--force', 'release', 'main');
  expect(again()).toMatchObject({ status: 1, stderr: expect.stringContaining('not made by this script') });
});

test('updated from 0.1.0, the choices stand and a run that was under way finishes', SLOW, async ({ skip }) => {
  if (spawnSync('git', ['cat-file', '-e', `${FIRST_RELEASE}^{commit}`], { cwd: ROOT }).status !== 0)
    skip(`this clone does not have the commit ${FIRST_RELEASE}`);
  const own = { '.claude/settings.local.json': '{ "model": "opus" }', 'eslint.config.js': 'export default [];' };
  const box = withPlan(['cat a.txt', 'cat b.txt'], own);
  box.trust();
  const original = contents(box.path('.claude'));
  const earlier = builtAt(box, FIRST_RELEASE);
  const choices = ['--permissions', 'trust', '--statusline', '--hooks', 'command'];
  cli(box, ['install', '--project', '.', ...choices], { entry: join(earlier, 'dist', 'cli.cjs') });
  rmSync(join(earlier, '..'), { recursive: true });
  const worker = (file) =>
    function* () {
      yield write(box, file, 'made');
    };
  const begin = function* () {
    yield init();
    yield delegate('[task 1]', FOREGROUND);
    yield done('1');
    yield plugin('boulder_update', { task: '2', status: 'in_progress' });
  };
  const first = await runHost(
    box,
    '/start-work',
    { lead: begin, subagent: worker('a.txt') },
    { plugins: [], answer: () => true },
  );
  expect([first.dialogs.length, statuses(box)]).toEqual([1, ['done', 'in_progress']]);

  const settings = box.read('.claude/settings.local.json');
  expect(cli(box, ['update']).stdout).toContain(`Updated to ${VERSION}`);
  expect(box.read('.claude/settings.local.json')).toBe(settings);
  expect(box.read(`${COPY}/hooks/hooks.json`)).not.toContain('mcp_tool');
  expect(box.has(`${COPY}/dist/hooks/parts`)).toBe(false);
  expect(run('sh', ['-c', JSON.parse(settings).statusLine.command], { cwd: box.root, env: box.env })).toContain('1/2');

  const finish = function* () {
    yield delegate('[task 2]', FOREGROUND);
    expect(yield done('2')).toMatchObject(succeeded());
    expect(yield plugin('boulder_complete')).toMatchObject(succeeded());
  };
  const second = await runHost(box, '/start-work', { lead: finish, subagent: worker('b.txt') }, { plugins: [] });
  expect(second.dialogs).toEqual([]);
  expect(statusOf(box)).toMatchObject({ state: 'complete', tasks: Array(2).fill({ evidence: 'verified' }) });

  cli(box, ['uninstall', '--yes']);
  expect(contents(box.path('.claude'))).toEqual(original);
});
