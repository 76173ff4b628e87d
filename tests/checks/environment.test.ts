import { execFileSync } from 'node:child_process';
import { rmSync, symlinkSync } from 'node:fs';
import { describe, expect, test, vi } from 'vitest';
import { detectCommands } from '../../core/checks/detect.ts';
import { passed } from '../../core/checks/receipt.ts';
import { maskerFor } from '../../core/checks/secrets.ts';
import { styleCommands } from '../../core/checks/style-commands.ts';
import { packageManagerOf } from '../../core/checks/tooling.ts';
import { checked, manifest, needs, pathWithout, script } from './running.ts';

test("a check loads what the session's hooks wrote, in the host's order, and masks it", async () => {
  const box = checked();
  const wrote = (name, text) => box.write({ [`${box.home}/.claude/session-env/one/${name}.sh`]: text });
  wrote('cwdchanged-hook-0', 'export N=$N-c');
  wrote('sessionstart-hook-10', 'export N=$N-b CI= MINE=theirs; greet() { echo hello; }; set -eu; cd /; echo noise');
  wrote('sessionstart-hook-2', `export N=a TOOLS=/usr/bin PLAIN=sk-written COMPUTED=$(echo sk-com)puted; false`);
  const command = 'false; greet; echo $N $CI $MINE $TOOLS $PLAIN $COMPUTED $UNSET "$(basename "$PWD")"';
  const receipt = await box.run(command, { caller: { session: 'one' }, env: { MINE: 'ours' } });
  expect(receipt.output).toBe('hello\na-b-c 1 ours /usr/bin [masked] [masked] my project');
  expect((await box.run('echo "[$N]"', { caller: { session: 'two' } })).output).toBe('[]');
  vi.stubEnv('CLAUDE_CODE_SESSION_ID', 'one');
  expect((await box.run('echo $N')).output).toBe('a-b-c');
  wrote('sessionstart-hook-3', 'export API_TOKEN="sk-in-a-note"');
  expect((await maskerFor([box.root]))('It is sk-in-a-note')).toBe('It is [masked]');
});

test('with no rg anywhere, a check that negates it could not run, and an older claude is given no pattern', async () => {
  const box = checked({ 'a.txt': 'TODO' });
  script(box, '../tools/claude', `echo "$@" >> '${box.path('../asked')}'`);
  vi.stubEnv('PATH', `${box.path('../tools')}:${pathWithout(box, 'rg', 'claude')}`);
  expect((await box.run('! rg -q TODO a.txt')).couldNotRun).toContain('`rg` was not found');
  expect(box.read('../asked')).toBe('--version\n');
});

describe('detection', () => {
  const VENV = { '.venv/bin/python': '', '.venv/lib/python3.12/site-packages/pytest/__init__.py': '' };
  const PYPROJECT = { 'pyproject.toml': '[tool.pytest.ini_options]' };
  const SCRIPTS = { 'package.json': manifest({ test: 'x' }) };
  test.each([
    [{ ...VENV, 'tests/unit/test_a.py': '' }, [], ['.venv/bin/python -m pytest']],
    [{ ...VENV, ...PYPROJECT, 'uv.lock': '' }, ['uv'], ['.venv/bin/python -m pytest']],
    [{ ...VENV, 'app.py': '' }, [], []],
    [{ ...PYPROJECT, 'uv.lock': '' }, ['uv'], ['uv run pytest']],
    [{ ...PYPROJECT, 'poetry.lock': '' }, ['poetry'], ['poetry run pytest']],
    [{ ...PYPROJECT, 'poetry.lock': '' }, [], ['python3 -m pytest']],
    [{ ...PYPROJECT, '.venv/bin/python': '' }, ['pytest'], ['python3 -m pytest']],
    [{ ...SCRIPTS, 'pnpm-lock.yaml': '' }, ['pnpm', 'npm'], ['pnpm run test']],
    [{ ...SCRIPTS, 'yarn.lock': '' }, ['npm'], ['npm test']],
    [{ 'package.json': '[', '.rspec': '' }, [], ['rspec']],
    [{ '.rspec': '', Gemfile: '' }, [], ['bundle exec rspec']],
  ])('%j with %j installed', async (files, programs, commands) => {
    const box = checked(files);
    for (const name of programs) script(box, `../tools/${name}`, '');
    vi.stubEnv('PATH', box.path('../tools'));
    expect(await detectCommands(box.root)).toEqual(commands);
  });

  test('of two lock files, the one whose manager is installed decides', async () => {
    const box = checked({ ...SCRIPTS, 'bun.lock': '', 'package-lock.json': '' });
    script(box, '../tools/npm', '');
    vi.stubEnv('PATH', box.path('../tools'));
    expect(await packageManagerOf(box.root)).toBe('npm');
  });

  test.each([
    [{ 'package.json': manifest({ lint: 'x', typecheck: 'y', test: 'z' }) }, ['npm run lint', 'npm run typecheck']],
    [
      { 'pyproject.toml': '[tool.ruff.lint]', '.venv/bin/python': '', '.venv/bin/ruff': '' },
      ['.venv/bin/python -m ruff check .'],
    ],
    [{ 'go.mod': '', Makefile: 'lint:\n\tx' }, ['make lint']],
    [{ 'README.md': '' }, []],
  ])('of style commands in %j', async (files, commands) => {
    expect(await styleCommands(checked(files).root)).toEqual(commands);
  });
});

describe('an editable install that leads to the main checkout', () => {
  /** The finder is setuptools' own. */
  const FINDER = `import sys, pathlib
from setuptools.command.editable_wheel import _finder_template
pathlib.Path(sys.argv[1]).write_text(_finder_template('calc', {'calc': sys.argv[2]}, {}))`;
  const STYLES = {
    '.pth': (box, site) => box.write({ [`${site}/__editable__.calc.pth`]: `${box.path('src')}\n` }),
    'egg-link': (box, site) =>
      box.write({
        [`${site}/calc.egg-link`]: `${box.path('src')}\n../`,
        [`${site}/easy-install.pth`]: `${box.path('src')}\n`,
      }),
    finder(box, site) {
      execFileSync('python3', ['-c', FINDER, `${site}/__editable___calc_finder.py`, box.path('src/calc')]);
      box.write({
        [`${site}/__editable__.calc.pth`]: 'import __editable___calc_finder; __editable___calc_finder.install()',
      });
    },
  };

  test.for(Object.keys(STYLES))("gives way to the worktree's code: %s", async (style, context) => {
    needs(context, 'python3');
    const box = checked({
      '.gitignore': '.venv\n.sisyphus\n_version.py\n__pycache__',
      'src/calc/__init__.py': 'from . import _version\nvalue = 1\n',
      'src/calc/extra.py': '',
      'src/calc/_version.py': '',
      'tests/check.py': 'import calc\nassert calc.value == 1, "broken"\n',
    });
    execFileSync('python3', ['-m', 'venv', '--without-pip', box.path('.venv')]);
    const python = box.path('.venv/bin/python');
    STYLES[style](
      box,
      execFileSync(python, ['-c', 'import site; print(site.getsitepackages()[0], end="")']).toString(),
    );
    const folder = box.path('.sisyphus/worktrees/job');
    box.git('worktree', 'add', folder);
    symlinkSync(box.path('.venv'), `${folder}/.venv`);
    box.write({
      [`${box.home}/.claude/session-env/one/sessionstart-hook-0.sh`]: `export PATH="${box.path('.venv/bin')}:$PATH" PYTHONPATH=/x`,
    });
    const run = (command) => box.run(command, { folder, caller: { session: 'one' } });
    expect(await run('python tests/check.py')).toSatisfy(passed);

    box.write({ [`${folder}/src/calc/__init__.py`]: 'value = 22\n' });
    for (const start of ['python', `'${python}'`, '.venv/bin/python', 'PYTHONPATH=. python', 'env PYTHONPATH=. python'])
      expect((await run(`${start} tests/check.py`)).output, start).toContain('AssertionError: broken');
    expect((await run('echo PYTHONPATH=src')).output).toBe('PYTHONPATH=src');
    rmSync(`${folder}/src/calc/extra.py`);
    expect((await run('python -c "import calc.extra"')).output).toContain('ModuleNotFoundError');
    expect(await box.run('.venv/bin/python tests/check.py')).toSatisfy(passed);
  });
});
