import { execFileSync, execSync } from 'node:child_process';
import { cpSync, lstatSync, readdirSync, readFileSync, renameSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { parse } from 'jsonc-parser';
import { describe, expect, test } from 'vitest';
import { reconcile } from '../../cli/install/ledger.ts';
import { decode } from '../../core/text/encoding.ts';
import { ROOT } from '../../harness/toolchain.ts';
import { cli, contents, ENCODINGS, project } from '../support/world.ts';

const COPY = '.claude/skills/oh-my-claude';
const SETTINGS = '.claude/settings.local.json';
const OWN = 'mcp__plugin_sisyphus_state__*';
const SELECTIVE = { permissions: { allow: [OWN] }, enabledMcpjsonServers: ['plugin:sisyphus:state'] };
const HERE = ['--project', '.'];
const EVERYTHING = ['--permissions', 'trust', '--research', '--statusline'];
const json = (box, file) => parse(decode(readFileSync(box.path(file))));

/** A built copy of a later version, outside the checkout. */
function newerSource(box) {
  const folder = join(box.base, 'newer');
  cpSync(join(ROOT, 'dist', 'plugin'), folder, { recursive: true });
  box.write({
    [`${folder}/.claude-plugin/plugin.json`]: box
      .read(`${folder}/.claude-plugin/plugin.json`)
      .replace(/"version": ".*"/, '"version": "9.0.0"'),
  });
  return join(folder, 'dist', 'cli.cjs');
}

describe.each([
  ['a project', HERE, SETTINGS],
  ['the home folder', ['--global'], '../my home/.claude/settings.json'],
])('in %s', (_, scope, settings) => {
  test.each([
    ['no file', undefined],
    ['an empty file', ''],
    [
      'comments, tabs and CRLF',
      '// mine\r\n{\r\n\t"permissions": { // rules\r\n\t\t"allow": [\r\n\t\t\t"Edit", // mine too\r\n\t\t],\r\n\t},\r\n}',
    ],
    ['one line', '{"env":{"A":"é"},"permissions":{"allow":[]}}'],
    ['UTF-16', ENCODINGS['UTF-16LE']('{\n  "model": "日本"\n}\n')],
  ])('install, again, and uninstall give back %s byte for byte', (_, original) => {
    const box = project(original === undefined ? {} : { [settings]: original });
    const before = contents(box.base);
    expect(cli(box, ['install', ...scope, ...EVERYTHING])).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/running\s+any\s+code/),
    });
    expect(json(box, settings)).toMatchObject({
      permissions: { allow: expect.arrayContaining([OWN, 'Edit', 'Bash(npm:*)']) },
      statusLine: { type: 'command' },
    });
    const installed = contents(box.base);
    expect(cli(box, ['install', ...scope, ...EVERYTHING]).stdout).toContain('already installed');
    expect(contents(box.base)).toEqual(installed);
    expect(cli(box, ['uninstall', ...scope]).code).toBe(0);
    expect(contents(box.base)).toEqual(before);
    expect([box.has('.claude/skills'), box.has('../my home/.claude/skills')]).toEqual([false, false]);
  });
});

test('for settings in any layout, adding and taking away changes no byte', () => {
  const gap = fc.constantFrom('', ' ', '\n', '\n\t', '\r\n    ', ' // c\n', '/* c\n*/');
  const list = (open, close, entries) =>
    fc
      .tuple(gap, gap, gap, entries, fc.boolean())
      .map(
        ([a, b, c, items, comma]) =>
          `${open}${a}${items.join(`${b},${a}`)}${comma && items.length ? ',' : ''}${c}${close}`,
      );
  const object = (key, inner) =>
    list(
      '{',
      '}',
      fc
        .tuple(inner, fc.shuffledSubarray([0, 1]))
        .map(([value, picks]) => picks.map((pick) => (pick ? `"${key}": ${value}` : '"x": 1'))),
    );
  const settings = object('permissions', object('allow', list('[', ']', fc.subarray(['"A"', '"Z"']))));
  const wanted = [
    ...['A', 'B'].map((item) => ({ path: ['permissions', 'allow'], item })),
    { path: ['statusLine'], value: { command: '日本' } },
  ];
  fc.assert(
    fc.property(
      settings,
      fc.constantFrom(...Object.values(ENCODINGS).filter((each) => each !== ENCODINGS.CR)),
      (text, encode) => {
        const ledger = { added: [], containers: [] };
        const added = reconcile('f', encode(text), ledger, wanted, true);
        expect(parse(decode(added))).toMatchObject({
          permissions: { allow: expect.arrayContaining(['A', 'B']) },
          statusLine: { command: '日本' },
        });
        expect(reconcile('f', added, ledger, [], false).toString('latin1')).toBe(encode(text).toString('latin1'));
      },
    ),
    { seed: 20263, numRuns: 500 },
  );
});

test('a settings file that is a link stays a link, with its mode', () => {
  const box = project({ '../dotfiles/claude.json': '{ }\n', '.claude/keep': '' });
  execFileSync('chmod', ['600', box.path('../dotfiles/claude.json')]);
  symlinkSync(box.path('../dotfiles/claude.json'), box.path(SETTINGS));
  cli(box, ['install', ...HERE]);
  expect(json(box, '../dotfiles/claude.json')).toEqual(SELECTIVE);
  cli(box, ['uninstall', ...HERE]);
  expect([
    lstatSync(box.path(SETTINGS)).isSymbolicLink(),
    box.read(SETTINGS),
    statSync(box.path(SETTINGS)).mode & 0o777,
  ]).toEqual([true, '{ }\n', 0o600]);
});

test('a settings file that install made, and that has since become a link, is emptied and stays a link', () => {
  const box = project({ '../dotfiles/keep': '' });
  cli(box, ['install', ...HERE]);
  renameSync(box.path(SETTINGS), box.path('../dotfiles/claude.json'));
  symlinkSync(box.path('../dotfiles/claude.json'), box.path(SETTINGS));
  cli(box, ['uninstall', ...HERE]);
  expect([json(box, '../dotfiles/claude.json'), box.has(SETTINGS)]).toEqual([{}, true]);
});

test('uninstall gives the command that removes the copy that still loads', () => {
  const box = project();
  for (const scope of [HERE, ['--global']]) cli(box, ['install', ...scope]);
  const [removal] = /^ +node .*/m.exec(cli(box, ['uninstall', '--global']).stdout);
  expect(execSync(removal, { cwd: box.root, env: box.env, encoding: 'utf8' })).not.toContain('still loads');
  expect(box.has(COPY)).toBe(false);
});

test('uninstall keeps rules that the user had or added since, and the state', () => {
  const box = project({ [SETTINGS]: '{"permissions": {"allow": ["Edit"]}}', '.sisyphus/plans/a.md': '' });
  cli(box, ['install', ...HERE, ...EVERYTHING]);
  const settings = json(box, SETTINGS);
  settings.permissions.allow.unshift('Read');
  box.write({ [SETTINGS]: JSON.stringify({ model: 'opus', ...settings }, null, 2) });
  cli(box, ['uninstall', ...HERE]);
  expect([JSON.parse(box.read(SETTINGS)), box.has('.sisyphus/plans/a.md')]).toEqual([
    { model: 'opus', permissions: { allow: ['Read', 'Edit'] } },
    true,
  ]);
});

test('going from trust to selective takes the trust rules away', () => {
  const box = project();
  for (const level of ['trust', 'selective']) cli(box, ['install', ...HERE, '--permissions', level]);
  expect(json(box, SETTINGS)).toEqual(SELECTIVE);
});

test('nothing personal is left for git to commit, and the copy is whole in spite of .gitignore', () => {
  const box = project({ '.gitignore': 'dist/\nbin/\n' });
  cli(box, ['install', ...HERE, ...EVERYTHING], { env: { CONTEXT7_API_KEY: 'ctx-secret' } });
  box.commit('Install');
  const committed = box.git('ls-files').split('\n');
  expect(committed.filter((file) => !file.startsWith(COPY))).toEqual(['.gitignore', '.mcp.json']);
  expect(committed).toEqual(expect.arrayContaining([`${COPY}/dist/hooks/stop.cjs`, `${COPY}/bin/oh-my-claude`]));
  expect(
    committed.filter((file) => [box.base, ROOT, 'ctx-secret'].some((text) => box.read(file).includes(text))),
  ).toEqual([]);
});

test("the user's own status line is never replaced", () => {
  const box = project({ '../my home/.claude/settings.json': '{"statusLine": {"type": "command", "command": "mine"}}' });
  expect(cli(box, ['install', ...HERE, '--statusline']).stdout).toContain('Your own status line');
  expect(json(box, SETTINGS).statusLine).toBeUndefined();
});

test.each([
  ['settings that cannot be parsed', { [SETTINGS]: '{"a": }' }, HERE, /settings\.local\.json is not valid JSON/],
  [
    'settings of the wrong shape',
    { [SETTINGS]: '{"permissions": {"allow": "all"}}' },
    HERE,
    /"permissions\.allow" should be a list/,
  ],
  ["someone else's folder in the way", { [`${COPY}/SKILL.md`]: 'mine' }, HERE, /not made by this installer/],
  ['no scope and no terminal', {}, [], /--project DIR or --global/],
  ['a folder that is not there', {}, ['--project', 'nope'], /not a folder/],
  ['two scopes', {}, [...HERE, '--global'], /cannot be used with/],
])('%s: refused, and nothing changes', (_, files, args, pattern) => {
  const box = project(files);
  const before = contents(box.base);
  expect(cli(box, ['install', ...args])).toMatchObject({ code: 1, stderr: expect.stringMatching(pattern) });
  expect(contents(box.base)).toEqual(before);
});

test('--dry-run shows the changes and makes none, and CLAUDE_CONFIG_DIR is followed', () => {
  const box = project();
  const env = { CLAUDE_CONFIG_DIR: box.path('../config') };
  expect(cli(box, ['install', '--global', '--dry-run'], { env }).stdout).toContain(
    box.path('../config/skills/oh-my-claude'),
  );
  expect(box.has('../config')).toBe(false);
  cli(box, ['install', '--global', '--research'], { env });
  expect(readdirSync(box.path('../config'))).toEqual([
    '.claude.json',
    'oh-my-claude.install.json',
    'settings.json',
    'skills',
  ]);
});

test('tsx install.ts is the same installer', () => {
  const box = project();
  const { code } = cli(box, [join(ROOT, 'install.ts'), ...HERE], {
    entry: join(ROOT, 'node_modules', 'tsx', 'dist', 'cli.mjs'),
  });
  expect([code, cli(box, ['install', ...HERE]).stdout]).toEqual([0, expect.stringContaining('already installed')]);
});

test('research adds the two servers, with the key left to the environment', () => {
  const box = project({ '.mcp.json': '{"mcpServers": {"grep_app": {"command": "mine"}}}' });
  expect(cli(box, ['research'], { env: { CONTEXT7_API_KEY: 'ctx-secret' } }).code).toBe(0);
  const context7 = {
    type: 'http',
    url: 'https://mcp.context7.com/mcp',
    headers: { CONTEXT7_API_KEY: '${CONTEXT7_API_KEY:-}' },
  };
  expect(json(box, '.mcp.json').mcpServers).toEqual({ context7, grep_app: { command: 'mine' } });
  cli(box, ['research', '--global']);
  expect(json(box, '../my home/.claude.json').mcpServers).toEqual({
    context7,
    grep_app: { type: 'http', url: 'https://mcp.grep.app' },
  });
});

describe('update', () => {
  test.each(['update', 'install'])('%s does not replace a newer copy, and gives a command that works', (command) => {
    const box = project();
    cli(box, ['install', ...HERE, '--permissions', 'none'], { entry: newerSource(box) });
    const before = contents(box.base);
    const { code, stderr } = cli(box, [command, ...HERE]);
    expect([code, stderr, contents(box.base)]).toEqual([1, expect.stringContaining('9.0.0, which is newer'), before]);
    expect(execSync(/^ +node .*/m.exec(stderr)[0], { env: box.env, encoding: 'utf8' })).toContain('9.0.0 is already');
  });

  test('keeps the earlier choices, and does not bring back a rule that the user deleted', () => {
    const box = project();
    cli(box, ['install', ...HERE, ...EVERYTHING, '--hooks', 'command']);
    box.write({ [SETTINGS]: box.read(SETTINGS).replace('"Bash(rm:*)",', '') });
    const before = box.read(SETTINGS);
    expect(cli(box, ['update'], { entry: newerSource(box) }).stdout).toContain('Updated to 9.0.0');
    expect([box.read(SETTINGS), box.read(`${COPY}/hooks/hooks.json`).includes('mcp_tool')]).toEqual([before, false]);
  });

  test.each([
    ['writeFileSync', 20],
    ['renameSync', 1],
    ['renameSync', 40],
  ])('killed at %s number %i, it leaves a working copy, and the next one finishes', (operation, nth) => {
    const box = project({
      '../kill.cjs': `const fs = require('fs'), real = fs.${operation}; let left = ${nth};
        fs.${operation} = (...args) => (--left ? real(...args) : process.kill(process.pid, 'SIGKILL'));`,
    });
    cli(box, ['install', ...HERE]);
    const entry = newerSource(box);
    expect(
      cli(box, ['update', ...HERE], { entry, env: { NODE_OPTIONS: `--require ${box.path('../kill.cjs')}` } }).code,
    ).toBeNull();
    expect(cli(box, ['doctor'], { entry: box.path(`${COPY}/bin/oh-my-claude`) }).stdout).toMatch(
      /✓ copy\s+0\..*✓ server.*✓ hooks/s,
    );
    expect(cli(box, ['update', ...HERE], { entry }).stdout).toContain('Updated to 9.0.0');
    expect(readdirSync(box.path('.claude'))).toEqual(['oh-my-claude.install.json', 'settings.local.json', 'skills']);
  });
});
