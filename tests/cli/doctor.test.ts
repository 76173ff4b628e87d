import { execSync } from 'node:child_process';
import { chmodSync, symlinkSync } from 'node:fs';
import { delimiter } from 'node:path';
import { expect, test } from 'vitest';
import { which } from '../../core/system/which.ts';
import { claudeBinary } from '../../harness/toolchain.ts';
import { cli, contents, project } from '../support/world.ts';

const COPY = '.claude/skills/oh-my-claude';

function installed() {
  const box = project({ '../bin/keep': '' });
  box.trust();
  cli(box, ['install', '--project', '.']);
  return box;
}

test('a sound installation passes, and the project is left as it was', () => {
  const box = installed();
  const before = contents(box.root);
  expect(cli(box, ['doctor'])).toMatchObject({ code: 0, stdout: expect.stringMatching(/lists [1-9]\d tools/) });
  expect(contents(box.root)).toEqual(before);
});

const FAULTS = {
  'an untrusted project': ['trust', /not trusted/, (box) => box.write({ '../my home/.claude.json': '{}' })],
  'two copies at different versions': [
    'copies',
    /0\.0\.1 in .*my project.* is hidden/,
    (box) => {
      cli(box, ['install', '--global']);
      box.write({ [`${COPY}/.claude-plugin/plugin.json`]: '{"name": "sisyphus", "version": "0.0.1"}' });
    },
  ],
  'no node on the PATH': [
    'node',
    /no node on the PATH/,
    (box) => {
      symlinkSync(claudeBinary(), box.path('../bin/claude'));
      symlinkSync(which('git'), box.path('../bin/git'));
      box.env.PATH = box.path('../bin');
    },
  ],
  'a server that does not start': ['server', /SyntaxError/, (box) => box.write({ [`${COPY}/dist/server.cjs`]: ')' })],
  'a hook that does not answer': [
    'hooks',
    /no output/,
    (box) => box.write({ [`${COPY}/dist/hooks/pre-tool-use.cjs`]: '' }),
  ],
  disableAllHooks: [
    'settings',
    /disableAllHooks.*settings\.json/,
    (box) => box.write({ '.claude/settings.json': '{"disableAllHooks": true}' }),
  ],
  'a server that was declined': [
    'settings',
    /declined/,
    (box) => box.write({ '.claude/settings.json': '{"disabledMcpjsonServers": ["plugin:sisyphus:state"]}' }),
  ],
  'a bad config key': [
    'config',
    /config\.json: "maxParalel"/,
    (box) => box.write({ '.sisyphus/config.json': '{"maxParalel": 2}' }),
  ],
  'a damaged boulder.json': [
    'state',
    /boulder\.json is damaged/,
    (box) => box.write({ '.sisyphus/boulder.json': '{' }),
  ],
  'a repository that git cannot use': ['git', /bad config/, (box) => box.write({ '.git/config': '[' })],
  'a strict sandbox': [
    'checks',
    /allows no command outside/,
    (box) =>
      box.write({ '.claude/settings.json': '{"sandbox": {"enabled": true, "allowUnsandboxedCommands": false}}' }),
  ],
  'a host that is too old': [
    'host',
    /2\.1\.99 is too old/,
    (box) => {
      box.write({ '../bin/claude': '#!/bin/sh\necho "2.1.99 (Claude Code)"' });
      chmodSync(box.path('../bin/claude'), 0o755);
      box.env.PATH = box.path('../bin') + delimiter + box.env.PATH;
    },
  ],
};

test.each(Object.keys(FAULTS))('finds %s, and gives its fix', (fault) => {
  const [check, pattern, spoil] = FAULTS[fault];
  const box = installed();
  spoil(box);
  const { code, stdout } = cli(box, ['doctor', '--json']);
  expect(code).toBe(1);
  expect(JSON.parse(stdout).checks).toContainEqual({
    check,
    status: 'fail',
    detail: expect.stringMatching(pattern),
    fix: expect.any(String),
  });
});

test('the fix for copies at different versions is a command that brings them level', () => {
  const box = installed();
  FAULTS['two copies at different versions'][2](box);
  const { fix } = JSON.parse(cli(box, ['doctor', '--json']).stdout).checks.find(({ check }) => check === 'copies');
  execSync(fix.split('level: ')[1], { cwd: box.base, env: box.env });
  expect(box.read(`${COPY}/.claude-plugin/plugin.json`)).not.toContain('0.0.1');
});

test('warns that checks run outside a sandbox, and that the host ignores a temperature', () => {
  const box = installed();
  box.write({
    '.sisyphus/config.json': '{"categories": {"artistry": {"temperature": 0.9}}}',
    '.claude/settings.json': '{"sandbox": {"enabled": true}}',
  });
  expect(cli(box, ['doctor'])).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/! checks.*outside.*ignores "categories\.artistry\.temperature"/s),
  });
});
