import { cpSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect, test } from 'vitest';
import { runHost } from '../../harness/host.ts';
import { ROOT } from '../../harness/toolchain.ts';
import { run } from '../support/sources.ts';
import { cli, project } from '../support/world.ts';

/** The installer and doctor, beside a copy that Claude Code installed itself. */

const ID = 'sisyphus@sisyphus-release';
const shell = (box, line, cwd = box.root) => run('sh', ['-c', line], { cwd, env: box.env });
const printed = (output) => /^ +(claude plugin .*)$/m.exec(output)[1];

/** Laid out as a clone of the release branch is. */
function withMarketplace(files = {}) {
  const box = project(files);
  box.trust();
  box.env.PATH = join(box.home, '.local', 'bin') + delimiter + box.env.PATH;
  cpSync(join(ROOT, 'dist', 'plugin'), box.path('../release'), { recursive: true });
  box.write({
    '../release/.claude-plugin/marketplace.json': JSON.stringify({
      name: 'sisyphus-release',
      owner: { name: 'Test' },
      plugins: [{ name: 'sisyphus', source: './' }],
    }),
  });
  shell(box, 'claude plugin marketplace add ../release');
  return box;
}

/** Where the host takes the plugin from, and what it fails to load. */
async function loading(box) {
  const { events } = await runHost(box, 'hello', { *lead() {} }, { plugins: [] });
  const { plugins, plugin_errors = [] } = events.find(({ subtype }) => subtype === 'init');
  return { from: plugins.find(({ name }) => name === 'sisyphus')?.source, errors: plugin_errors.length };
}

test("the README's route loads with no error, and the way out leaves nothing", async () => {
  const box = withMarketplace();
  shell(box, `claude plugin install ${ID} && node ../release/bin/oh-my-claude install --global --path`);
  expect(await loading(box)).toEqual({ from: ID, errors: 0 });
  expect(shell(box, 'oh-my-claude doctor')).toMatch(/✓ copy .*release.*only\s+for\s+the\s+command/s);

  shell(box, printed(shell(box, 'oh-my-claude uninstall --global')));
  expect(await loading(box)).toEqual({ from: undefined, errors: 0 });
  expect(['.local', '.claude/oh-my-claude/command'].filter((each) => box.has(join(box.home, each)))).toEqual([]);
});

test("the home folder's copy steps aside on update, and is a plugin again only on install", async () => {
  const box = withMarketplace();
  const statusLine = () => JSON.parse(box.read(join(box.home, '.claude/settings.json'))).statusLine.command;
  cli(box, ['install', '--global', '--path', '--statusline']);
  shell(box, `claude plugin install ${ID} && oh-my-claude update`);
  expect(await loading(box)).toEqual({ from: ID, errors: 0 });
  shell(box, `${statusLine()} < /dev/null`);

  shell(box, `claude plugin uninstall ${ID} && oh-my-claude update`);
  expect(await loading(box)).toEqual({ from: undefined, errors: 0 });
  expect(cli(box, ['doctor']).stdout).toContain('not installed for this folder');

  shell(box, 'oh-my-claude install --global && oh-my-claude doctor');
  expect(await loading(box)).toEqual({ from: 'sisyphus@skills-dir', errors: 0 });
});

test("one project's marketplace copy counts in that project alone, where install says that it wins", async () => {
  const box = withMarketplace({ '../other/keep': '' });
  shell(box, `git init --quiet && claude plugin install ${ID} --scope project`, box.path('../other'));
  expect(await loading(box)).toEqual({ from: undefined, errors: 0 });
  expect(cli(box, ['doctor']).stdout).toContain('not installed for this folder');

  shell(box, `claude plugin install ${ID} --scope local`);
  shell(box, printed(cli(box, ['install', '--project', '.']).stdout));
  expect(await loading(box)).toEqual({ from: 'sisyphus@skills-dir', errors: 0 });
});
