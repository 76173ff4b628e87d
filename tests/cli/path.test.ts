import { execSync } from 'node:child_process';
import { cpSync, renameSync, rmSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../../harness/toolchain.ts';
import { cli, contents, fixture, project } from '../support/world.ts';

/** Getting at the `oh-my-claude` command from a shell. */

const LAUNCHER = '../my home/.local/bin/oh-my-claude';
const INSTALL = ['install', '--project', '.'];
const shell = (box, line) => execSync(line, { cwd: box.root, env: box.env, encoding: 'utf8' });

function withLocalBin(files = {}) {
  const box = project(files);
  box.env.PATH = join(box.home, '.local', 'bin') + delimiter + box.env.PATH;
  return box;
}

test('without --path, the printed command works as it stands', () => {
  const box = withLocalBin({ "it's $HOME/keep": '' });
  const { stdout } = cli(box, ['install', '--project', "it's $HOME"]);
  expect(box.has(LAUNCHER)).toBe(false);
  expect(shell(box, `${/^ +(node .*) doctor$/m.exec(stdout)[1]} --version`)).toBe(cli(box, ['--version']).stdout);
});

test('--path lasts through an update, and uninstall leaves no trace of it', () => {
  const box = withLocalBin();
  const before = contents(box.base);
  expect(cli(box, [...INSTALL, '--path']).stdout).toMatch(/^ +oh-my-claude doctor$/m);
  cli(box, ['update']);
  expect(cli(box, INSTALL).stdout).toContain('already installed');
  expect(shell(box, 'oh-my-claude uninstall --yes')).toContain('Uninstalled');
  expect([contents(box.base), box.has('../my home/.local')]).toEqual([before, false]);
});

test('where the folder is not on the PATH, it gives the line that adds it', () => {
  const box = project();
  const [line] = /export PATH=.*/.exec(cli(box, ['install', '--global', '--path']).stdout);
  expect(shell(box, `${line}; oh-my-claude --version`)).toBe(cli(box, ['--version']).stdout);
  cli(box, ['install', '--global', '--no-path']);
  expect(box.has(LAUNCHER)).toBe(false);
});

test("someone else's command of that name is neither replaced nor removed", () => {
  const box = withLocalBin({ [LAUNCHER]: 'mine' });
  expect(cli(box, [...INSTALL, '--path']).stdout).toMatch(/is\s+kept.*node .* doctor/s);
  cli(box, ['uninstall', '--yes']);
  expect(box.read(LAUNCHER)).toBe('mine');
});

test("another installation's command stays until its copy is gone", () => {
  const box = withLocalBin({ 'first/keep': '' });
  cli(box, ['install', '--project', 'first', '--path']);
  cli(box, [...INSTALL, '--path']);
  cli(box, ['uninstall', '--yes']);
  expect(box.read(LAUNCHER)).toContain('first');
  renameSync(box.path('first'), box.path('moved'));
  cli(box, [...INSTALL, '--path']);
  expect(shell(box, 'oh-my-claude --version')).toBe(cli(box, ['--version']).stdout);
});

test("the home folder's installation takes the command over from a project's", () => {
  const box = withLocalBin();
  cli(box, [...INSTALL, '--path']);
  cli(box, ['install', '--global', '--path']);
  cli(box, ['uninstall', '--project', '.']);
  expect(shell(box, 'oh-my-claude --version')).toBe(cli(box, ['--version']).stdout);
});

test('update makes a command that was asked for and never made, but not one that the user deleted', () => {
  const box = withLocalBin();
  cli(box, ['install', '--global', '--path']);
  expect(cli(box, [...INSTALL, '--path']).stdout).toMatch(/is\s+kept.\s+It\s+runs/);
  cli(box, ['uninstall', '--global']);
  cli(box, ['update']);
  expect(box.read(LAUNCHER)).toContain('my project');
  rmSync(box.path(LAUNCHER));
  cli(box, ['update']);
  expect(box.has(LAUNCHER)).toBe(false);
});

test('an install record as 0.2.0 wrote it still undoes its installation', () => {
  const box = project();
  const stored = contents(fixture('install-2'));
  box.write({
    '.claude/oh-my-claude.install.json': stored['oh-my-claude.install.json'],
    '.claude/settings.local.json': stored['settings.local.json'],
    [LAUNCHER]: stored.launcher.replace('<ROOT>', box.root),
  });
  cli(box, ['uninstall', '--project', '.']);
  expect([box.has('.claude'), box.has('../my home/.local')]).toEqual([false, false]);
});

test.each([
  ['bin/oh-my-claude', (file) => [file, 'install']],
  ['install.ts', (file) => [join(ROOT, 'node_modules', 'tsx', 'dist', 'cli.mjs'), file]],
])('in a clone that is not built, %s says to run npm ci', (file, command) => {
  const box = project();
  for (const name of ['bin', 'cli', 'core', 'hooks', 'install.ts', 'package.json'])
    cpSync(join(ROOT, name), box.path(name), { recursive: true });
  const [entry, ...args] = command(box.path(file));
  expect(cli(box, args, { entry })).toMatchObject({ code: 1, text: expect.stringMatching(/^[^\n]*"npm ci"[^\n]*\n$/) });
});
