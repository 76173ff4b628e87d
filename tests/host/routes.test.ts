import { cpSync, mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { runHost } from '../../harness/host.ts';
import { claudeBinary, ROOT } from '../../harness/toolchain.ts';
import { bash, succeeded, ultrawork } from '../support/scenes.ts';
import { lendDependencies, run, snapshot } from '../support/sources.ts';
import { APPROVE, cli, contents, project, statuses } from '../support/world.ts';

/** Each way of installing, from a source outside the checkout that is deleted before Claude starts. */

/** npm needs this machine's own registry settings. The host never gets them. */
const npx = (box, source, spec, ...args) =>
  run('npx', ['--yes', `--cache=${join(source, 'cache')}`, `--package=${spec}`, '--', 'oh-my-claude', ...args], {
    cwd: box.root,
    env: { ...process.env, CLAUDE_CONFIG_DIR: join(box.home, '.claude') },
  });

/** Packing builds anew, so it is done in a snapshot, away from the build that other tests are using. */
function tarball(box, source) {
  const folder = snapshot(box, source);
  lendDependencies(folder);
  return join(
    source,
    run('npm', ['pack', '--silent', '--pack-destination', source], { cwd: folder }).trim().split('\n').at(-1),
  );
}

const ROUTES = {
  'the npm pack tarball': (box, source) => {
    npx(box, source, tarball(box, source), 'install', '--project', '.');
    return box.path('.claude/skills/oh-my-claude');
  },
  'a git URL': (box, source) => {
    npx(box, source, `git+${pathToFileURL(snapshot(box, source))}`, 'install', '--global');
    return join(box.home, '.claude/skills/oh-my-claude');
  },
  '--hooks command': (box) => {
    cli(box, ['install', '--project', '.', '--hooks', 'command']);
    return box.path('.claude/skills/oh-my-claude');
  },
  'both a project and the home folder': (box) => {
    for (const scope of ['--global', '--project']) cli(box, ['install', scope]);
    return join(box.home, '.claude/skills/oh-my-claude');
  },
};

test.each(Object.keys(ROUTES))(
  'installed by %s, it is small and does its main job',
  { timeout: 600_000 },
  async (route) => {
    const box = project({ 'package.json': '{"type": "module"}' });
    box.trust();
    const source = join(box.base, 'source');
    mkdirSync(source);
    const copy = ROUTES[route](box, source);
    rmSync(source, { recursive: true });
    expect(Object.values(contents(copy)).join('').length).toBeLessThan(5_000_000);
    await runHost(box, 'ulw make the file', ultrawork(box), { plugins: [], env: APPROVE });
    expect(statuses(box)).toEqual(['done']);
    expect(cli(box, ['doctor']).stdout).toContain('No problem found');
  },
);

test('the host honours the trust rules that install writes', async () => {
  const box = project();
  box.trust();
  cli(box, ['install', '--project', '.', '--permissions', 'trust']);
  const script = {
    *lead() {
      expect(yield bash('node -e "process.exit()"')).toMatchObject(succeeded());
      yield bash('perl -e 1');
    },
  };
  const { dialogs } = await runHost(box, 'go', script, { plugins: [], args: ['--permission-mode=default'] });
  expect(dialogs.map(({ input }) => input.command)).toEqual(['perl -e 1']);
});

test('installed from a marketplace, it does its main job for as long as the host can find that folder', async () => {
  const box = project();
  const source = join(box.base, 'source');
  for (const name of ['.claude-plugin', 'dist']) cpSync(join(ROOT, name), join(source, name), { recursive: true });
  run(claudeBinary(), ['plugin', 'marketplace', 'add', source], { env: box.env });
  run(claudeBinary(), ['plugin', 'install', 'sisyphus@sisyphus-local'], { env: box.env });
  await runHost(box, 'ulw make the file', ultrawork(box), { plugins: [], env: APPROVE });
  expect(cli(box, ['doctor']).code).toBe(0);

  rmSync(source, { recursive: true });
  expect(run(claudeBinary(), ['plugin', 'list'], { env: box.env })).toContain('failed to load');
  expect(cli(box, ['doctor'])).toMatchObject({ code: 1, stdout: expect.stringContaining('cannot load') });

  // The host's own copy is whole and small, though it does not load it.
  const [{ installPath }] = JSON.parse(box.read(join(box.home, '.claude/plugins/installed_plugins.json'))).plugins[
    'sisyphus@sisyphus-local'
  ];
  const other = project();
  await runHost(other, 'ulw make the file', ultrawork(other), { plugins: [installPath], env: APPROVE });
  expect(Object.values(contents(installPath)).join('').length).toBeLessThan(5_000_000);
});
