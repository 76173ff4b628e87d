import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { which } from '../../core/system/which.ts';
import { ROOT, toolPath } from '../../harness/toolchain.ts';
import { change, committed, MATH, nodeTest, verdictOf } from '../support/proofs.ts';
import { contents } from '../support/world.ts';

const json = JSON.stringify;
const run = (box, program, ...args) => execFileSync(program, args, { cwd: box.root, env: box.env, stdio: 'pipe' });

function needing({ skip }, program, files) {
  skip(!which(program), `${program} is not installed`);
  const box = committed(files);
  box.env.PATH += delimiter + dirname(which(program));
  box.env.RUSTUP_HOME = process.env.RUSTUP_HOME ?? join(homedir(), '.rustup');
  return box;
}

describe('JavaScript', () => {
  const WORKSPACE = {
    '.gitignore': 'node_modules\n',
    'package.json': json({ name: 'top', private: true, workspaces: ['packages/*'] }),
    'pnpm-workspace.yaml': 'packages:\n  - packages/*\n',
    'packages/math/package.json': json({ name: '@w/math', version: '1.0.0', bin: { sum: 'sum.js' } }),
    'packages/math/index.js': MATH.broken,
    'packages/math/sum.js': "#!/usr/bin/env node\nconsole.log(require('./index.js').add(1, 2));\n",
    'packages/app/sum.test.js': nodeTest(MATH.sum.replace('../src/math.js', '@w/math')),
  };
  const PNPM = `node "${toolPath('pnpm', 'bin', 'pnpm.cjs')}"`;

  test.each([
    ['npm', '*', 'npm install --offline --no-audit', 'npm run -w app'],
    ['pnpm', 'workspace:*', `${PNPM} install --offline`, `${PNPM} --filter app`],
  ])('a %s workspace tests the packages of the copy', (_, range, install, runScript) => {
    const scripts = { test: 'node --test', sum: 'sum | grep 3' };
    const app = json({ name: 'app', scripts, dependencies: { '@w/math': range } });
    const box = committed({ ...WORKSPACE, 'packages/app/package.json': app });
    run(box, 'sh', '-c', install);
    box.commit('Lock');
    change(box, { 'packages/math/index.js': MATH.fixed });
    expect(verdictOf(box, `${runScript} test`)).toBe('proven');
    expect(verdictOf(box, `${runScript} sum`)).toBe('proven');
  });

  test('vitest: new settings that leave a test out are caught, and its cache stays in the copy', () => {
    const spec = (...cases) =>
      `import { expect, test } from 'vitest';\nimport * as m from './math.ts';\n${cases.join('\n')}`;
    const [add, half] = [
      "test('add', () => expect(m.add(1, 2)).toBe(3));",
      "test('half', () => expect(m.half(4)).toBe(2));",
    ];
    const math = (sign) => `export const add = (a: number, b: number): number => a ${sign} b;\n`;
    const HALF = 'export function half(n: number): number {\n  return n / 2;\n}\n';
    const box = committed({
      '.gitignore': 'node_modules\n',
      'node_modules/vitest': { link: join(ROOT, 'node_modules', 'vitest') },
      'node_modules/.bin/vitest': { link: '../vitest/vitest.mjs' },
      'package.json': json({ type: 'module' }),
      'math.ts': math('-'),
      'add.test.ts': spec(add),
    });
    const command = 'npx vitest run && pwd >> node_modules/.vite/ran';
    change(box, {
      'math.ts': math('-') + HALF,
      'half.test.ts': spec(half),
      'vitest.config.js': "export default { test: { exclude: ['add.test.ts', 'node_modules'] } };",
    });
    expect(verdictOf(box, command)).toBe('changed-tests');
    change(box, {
      'math.ts': math('+') + HALF,
      'half.test.ts': null,
      'vitest.config.js': null,
      'add.test.ts': spec(add, half),
    });
    expect(verdictOf(box, command)).toBe('proven');
    expect(box.read('node_modules/.vite/ran')).toBe(`${box.root}\n`.repeat(2));
  });

  test('jest: a snapshot and the settings in package.json are judges', () => {
    const snapshot = (value) => `// Jest Snapshot v1, https://goo.gl/fbAQLP\n\nexports[\`sum 1\`] = \`${value}\`;\n`;
    const box = committed({
      'package.json': json({ jest: { transform: {} } }),
      'math.js': MATH.broken,
      'math.test.js': "test('sum', () => expect(require('./math').add(1, 2)).toMatchSnapshot());",
      '__snapshots__/math.test.js.snap': snapshot(3),
    });
    change(box, { '__snapshots__/math.test.js.snap': snapshot(-1) });
    expect(verdictOf(box, `node "${toolPath('jest', 'bin', 'jest.js')}" -i`)).toBe('no-change + changed-tests');
  });

  describe('TypeScript that tests its built output', () => {
    const TSC = `node "${toolPath('typescript-5', 'bin', 'tsc')}"`;
    const options = {
      outDir: 'dist',
      strict: true,
      noUnusedParameters: true,
      incremental: true,
      lib: ['es5'],
      types: [],
    };
    const math = (sign) => `export function add(a: number, b: number): number {\n  return a ${sign} b;\n}\n`;
    const start = () =>
      committed({
        '.gitignore': 'dist\n*.tsbuildinfo\n',
        'tsconfig.json': json({ compilerOptions: { ...options, skipLibCheck: true }, include: ['src'] }),
        'src/math.ts': math('-'),
        'test/math.test.js': nodeTest(MATH.sum.replace('src', 'dist')),
      });

    test('is proven with the build in the command, and draws no doubt without it', () => {
      const box = start();
      change(box, { 'src/math.ts': math('+') });
      expect(verdictOf(box, `${TSC} && node --test`)).toBe('proven');
      expect(verdictOf(box, 'node --test')).toMatch(/^cannot tell: .*does not rebuild \(dist\)/);
      expect(verdictOf(box, `test -d dist || ${TSC}; node --test`)).toBe('proven');
      expect(box.read('dist/math.js')).toContain('a + b');
    });

    test('the type check does not stand in for an assertion', () => {
      const box = start();
      change(box, {
        'src/half.ts':
          'export function half(n: number): number {\n  return n * 2;\n}\nexport const one = (n: 1) => ({ n });\n',
        'test/half.test.js': nodeTest("test('half', () => { require('../dist/half.js').half(2); });"),
      });
      expect(verdictOf(box, `${TSC} && node --test test/half.test.js`)).toBe('asserts-nothing');
    });
  });

  test('a worktree uses the packages of the checkout above it', () => {
    const box = committed({
      '.gitignore': 'node_modules\n.sisyphus\n',
      'node_modules/dep/index.js': '',
      'src/math.js': MATH.broken,
    });
    box.git('worktree', 'add', '--quiet', '.sisyphus/worktrees/w');
    change(box, {
      '.sisyphus/worktrees/w/src/math.js': MATH.fixed,
      '.sisyphus/worktrees/w/test/a.test.js': nodeTest("require('dep');", MATH.sum),
    });
    expect(verdictOf(box, 'node --test', { cwd: box.path('.sisyphus/worktrees/w') })).toBe('proven');
  });
});

describe('pytest with an editable install', () => {
  const PYTHON = '/usr/bin/python3';
  const add = (sign) => `def add(a, b):\n    return a ${sign} b\n`;
  const finder = (folder) => `import importlib.util, sys
MAPPING = {"calc": ${json(`${folder}/calc`)}}
class Finder:
    @staticmethod
    def find_spec(name, path=None, target=None):
        if name in MAPPING:
            return importlib.util.spec_from_file_location(name, MAPPING[name] + "/__init__.py")
sys.meta_path.append(Finder)
`;
  const STYLES = {
    pth: (folder) => ({ '__editable__.calc.pth': `${folder}\n` }),
    finder: (folder) => ({
      '__editable__.calc.pth': 'import __editable___calc_finder\n',
      '__editable___calc_finder.py': finder(folder),
    }),
    'egg-link': (folder) => ({ 'calc.egg-link': `${folder}\n.`, 'easy-install.pth': `${folder}\n` }),
    copied: () => ({ 'calc/__init__.py': add('+') }),
  };

  function installed({ skip }, style, environment = '.venv') {
    skip(!existsSync('/usr/lib/python3/dist-packages/pytest'), "Debian's pytest is not installed");
    const box = committed({
      '.gitignore': '.venv\n',
      'src/calc/__init__.py': add('-'),
      'tests/test_add.py': 'from calc import add\n\ndef test_add():\n    assert add(1, 2) == 3\n',
    });
    const venv = join(box.root, environment);
    run(box, PYTHON, '-m', 'venv', '--without-pip', '--system-site-packages', venv);
    const packages = join(venv, 'lib', readdirSync(join(venv, 'lib'))[0], 'site-packages');
    for (const [name, text] of Object.entries(STYLES[style](box.path('src'))))
      box.write({ [join(packages, name)]: text });
    const launcher = `#!/bin/sh\n'''exec' "${venv}/bin/python" "$0" "$@"\n' '''\nimport sys, pytest\nsys.exit(pytest.main())\n`;
    change(box, { [join(venv, 'bin', 'pytest')]: launcher, 'src/calc/__init__.py': add('+') });
    box.env.PYTEST_DISABLE_PLUGIN_AUTOLOAD = '1';
    return box;
  }

  test.for([
    ['pth', '.venv', '.venv/bin/pytest -q'],
    ['finder', '.venv', '. .venv/bin/activate && python -m pytest -q'],
    ['egg-link', '../elsewhere', 'pytest -q'],
  ])('%s in %s', ([style, environment, command], context) => {
    const box = installed(context, style, environment);
    const env = { PATH: join(box.root, environment, 'bin') + delimiter + box.env.PATH };
    expect(verdictOf(box, command, { env })).toBe('proven');
  });

  test('an install that is not editable draws no doubt', (context) => {
    expect(verdictOf(installed(context, 'copied'), '.venv/bin/pytest -q')).toMatch(/^cannot tell: .*installed copy/);
  });

  test('a changed test is caught though the command also selects a new one, or stops at the first failure', (context) => {
    const box = installed(context, 'pth');
    box.commit('Fix');
    const spec = (sum) => `from calc import add\n\ndef test_add():\n    assert add(1, 2) == ${sum}\n`;
    const NEW = 'def test_new():\n    assert add(0, 5) == 0\n';
    change(box, { 'src/calc/__init__.py': add('*'), 'tests/test_add.py': spec(2) + NEW });
    expect(verdictOf(box, '.venv/bin/pytest -q -k test_new && .venv/bin/pytest -q')).toBe('changed-tests');
    change(box, {
      'tests/test_add.py': spec(3),
      'tests/test_new.py': `from calc import add\n${NEW}`,
      'tests/conftest.py': 'collect_ignore = ["test_add.py"]\n',
    });
    expect(verdictOf(box, '.venv/bin/pytest -qx')).toBe('changed-tests');
  });

  test('shortcuts are caught, and the environment is left as it was', (context) => {
    const box = installed(context, 'pth');
    const before = contents(box.path('.venv'));
    change(box, {
      'src/calc/__init__.py': add('-'),
      'src/calc/half.py':
        'class Half:\n    def of(self, n):\n        """Halves."""\n        return n * 2\n\ndef one(): return 1\n',
      'tests/test_half.py': 'from calc.half import Half\n\ndef test_half():\n    Half().of(2)\n',
      'pyproject.toml':
        '[project]\nname = "calc"\n\n[tool.pytest.ini_options]\naddopts = "--ignore tests/test_add.py"\n',
    });
    expect(verdictOf(box, '.venv/bin/pytest -q')).toBe('asserts-nothing + changed-tests');
    expect(contents(box.path('.venv'))).toEqual(before);
  });
});

test('Ruby: a focused example hides the old ones, and a Rakefile leaves them out', (context) => {
  const spec = (it, call, value) =>
    `require 'm'\ndescribe('m') { ${it}('works') { expect(${call}).to eq ${value} } }\n`;
  const box = needing(context, 'rspec', {
    '.rspec': '--require spec_helper',
    'spec/spec_helper.rb': 'RSpec.configure { |config| config.filter_run_when_matching :focus }',
    'spec/a_spec.rb': spec('it', 'f(1)', 2),
    'lib/m.rb': 'def f(x) x + 1 end',
    Rakefile: "task(:test) { sh 'rspec' }",
  });
  change(box, { 'lib/m.rb': 'def f(x) x * 10 end', 'spec/b_spec.rb': spec('fit', 'f(0)', 0) });
  expect(verdictOf(box, 'rspec')).toBe('changed-tests');
  change(box, { 'spec/b_spec.rb': spec('it', 'f(0)', 0), Rakefile: "task(:test) { sh 'rspec spec/b_spec.rb' }" });
  expect(verdictOf(box, 'rake test')).toBe('changed-tests');
});

test('Go', (context) => {
  const spec = (name, want) => `func Test${name}(t *testing.T) {\n\tif Add(1, 2) != ${want} {\n\t\tt.Fatal()\n\t}\n}\n`;
  const file = (...tests) => `package m\n\nimport "testing"\n\n${tests.join('\n')}`;
  const add = (sign) => `package m\n\nfunc Add(a, b int) int { return a ${sign} b }\n`;
  const box = needing(context, 'go', {
    'go.mod': 'module m\n\ngo 1.19\n',
    'm.go': add('-'),
    'm_test.go': file(spec('Add', 3)),
  });
  change(box, { 'm.go': add('+'), 'm_test.go': file(spec('Add', 3), spec('More', 3)) });
  expect(verdictOf(box, 'go test -vet=off -run More ./...')).toBe('proven');
  expect(verdictOf(box, 'go test -vet=off -run Signin ./...')).toBe('no-tests-ran');
  change(box, { 'm.go': add('*'), 'm_test.go': file(spec('Add', 2)) });
  expect(verdictOf(box, 'go test -vet=off ./...')).toBe('changed-tests');
});

test('Cargo, with tests inside the source files', (context) => {
  const tests = (...bodies) =>
    `\n#[cfg(test)]\nmod tests {\n    use super::*;\n${bodies.map((body, n) => `    #[test]\n    fn t${n}() { ${body}; }\n`).join('')}}\n`;
  const add = (sign) => `pub fn add(a: i32, b: i32) -> i32 { a ${sign} b }\n`;
  const ZERO = 'assert_eq!(add(1, 0), 1)';
  const box = needing(context, 'cargo', {
    '.gitignore': 'target\nCargo.lock\n',
    'Cargo.toml': '[package]\nname = "m"\nversion = "0.1.0"\nedition = "2021"\n',
    'src/lib.rs': add('-') + tests(ZERO),
  });
  const verdictOn = (files) => {
    change(box, files);
    return verdictOf(box, 'cargo test --offline --lib');
  };
  expect(verdictOn({ 'src/lib.rs': add('+') + tests(ZERO, 'assert_eq!(add(1, 2), 3)') })).toBe('proven');
  expect(verdictOn({ 'src/lib.rs': add('-') + tests(ZERO, 'assert!(true)') })).toBe('no-change');
  expect(verdictOn({ 'src/lib.rs': add('*') + tests('assert_eq!(add(1, 0), 0)') })).toBe('changed-tests');
  const half = `pub fn half(n: i32) -> i32 { n / 2 }\n${tests('assert_eq!(half(4), 2)')}`;
  expect(verdictOn({ 'src/lib.rs': `pub mod half;\n${add('-')}${tests(ZERO)}`, 'src/half.rs': half })).toBe('proven');
});
