import { describe, expect, test } from 'vitest';
import { newFailures } from '../../core/checks/compare.ts';
import { readResults } from '../../core/checks/results.ts';
import { checked, manifest, needs, nodeTests, script } from './running.ts';

const SUITES = `
const no = () => { throw new Error('no'); };
describe('outer', () => { describe('inner', () => { it('twin', no); it('twin', no); it('fine', () => {}); }); });
it('top # 1', no);
it.skip('skipped', no);
`;
const SUITE_NAMES = [
  'a.test.js > outer > inner > twin',
  'a.test.js > outer > inner > twin (2)',
  'a.test.js > top # 1',
  'b.test.js (did not load)',
];
const COLOUR = { env: { FORCE_COLOR: '1' } };

describe('each runner names what failed, and says when no test ran', () => {
  test.for([
    ['vitest run --globals', '', ' -t nothing'],
    ['jest', '', ' -t nothing'],
    [
      'node --test --test-reporter=tap',
      "const { describe, it } = require('node:test');",
      ' --test-name-pattern=nothing',
    ],
    [
      'node --test --test-reporter=spec',
      "const { describe, it } = require('node:test');",
      ' --test-name-pattern=nothing',
    ],
  ])('%s', async ([command, imports, selectNone]) => {
    const files = { 'package.json': '{}', 'a.test.js': imports + SUITES, 'b.test.js': "require('./gone.js');" };
    const box = checked(files, ['vitest', 'jest']);
    const receipt = await box.run(command, COLOUR);
    expect([receipt.failures, receipt.noTests, receipt.couldNotRun]).toEqual([SUITE_NAMES, undefined, undefined]);
    expect(await box.run(`${command}${selectNone} a.test.js`)).toMatchObject({ exitCode: 0, noTests: true });
  });

  test.for(['vitest run --globals', 'jest'])('%s with no file, and with --bail', async (command) => {
    const box = checked({ 'package.json': '{}' }, ['vitest', 'jest']);
    expect(await box.run(`${command} --passWithNoTests`)).toMatchObject({ exitCode: 0, noTests: true });
    box.write({ 'a.test.js': SUITES });
    const bailed = await box.run(`${command} --bail=1`);
    expect([bailed.exitCode, newFailures(bailed, bailed)]).toEqual([1, undefined]);
  });

  test('pytest and unittest', async (context) => {
    needs(context, 'pytest-3');
    const box = checked({
      'test_a.py': `import pytest
@pytest.fixture
def broken(): raise OSError()
class TestOuter:
    @pytest.mark.parametrize('text', ['a - b', 'fine'])
    def test_each(self, text): assert text == 'fine', 'FAILED x - y'
def test_set_up(broken): pass
@pytest.mark.skip
def test_skipped(): pass
`,
      'unit.py': `import unittest
class T(unittest.TestCase):
    def test_red(self): self.fail()
    @unittest.skip('')
    def test_skipped(self): pass
`,
    });
    const before = await box.run('pytest-3 --color=yes');
    expect(before.failures).toEqual([
      'test_a.py::TestOuter::test_each[a - b]',
      'test_a.py::test_set_up (in a fixture)',
    ]);
    expect(await box.run('pytest-3 -q -k skipped')).toMatchObject({ exitCode: 0, noTests: true });
    expect(newFailures(before, await box.run('pytest-3 -x'))).toBeUndefined();
    box.write({ 'test_b.py': 'import gone' });
    const interrupted = await box.run('pytest-3 -q');
    expect(newFailures(before, interrupted)).toEqual(['test_b.py (did not load)']);
    expect(newFailures(interrupted, interrupted)).toBeUndefined();

    expect((await box.run('python3 -m unittest unit')).failures).toEqual([
      expect.stringMatching(/^test_red \(unit\.T/),
    ]);
    for (const selected of ['skipped', 'nothing'])
      expect((await box.run(`python3 -m unittest unit -k ${selected}`)).noTests).toBe(true);
  });

  test('go test', async (context) => {
    needs(context, 'go');
    const file = (name, body) => `package ${name}\nimport "testing"\n${body}\n`;
    const box = checked({
      'go.mod': 'module m\ngo 1.18\n',
      'a/a_test.go': file(
        'a',
        'func TestSame(t *testing.T) { t.Run("sub one", func(t *testing.T) { t.Fail() }) }\nfunc TestSkip(t *testing.T) { t.Skip() }',
      ),
      'b/b_test.go': file('b', 'func TestSame(t *testing.T) {}'),
      'c/c.go': 'package c\n',
    });
    const run = (more) => box.run(`go test -vet=off ${more}`);
    const before = await run('./...');
    expect(before.failures).toEqual(['m/a > TestSame/sub_one']);
    expect(await run('-run Signin ./...')).toMatchObject({ exitCode: 0, noTests: true });
    expect((await run('-v -run Skip ./a')).noTests).toBe(true);
    expect(await run('-run Same ./b ./c')).toMatchObject({ exitCode: 0, noTests: undefined });
    box.write({ 'b/b_test.go': file('b', 'func TestSame(t *testing.T) { gone() }') });
    expect(newFailures(before, await run('./...'))).toEqual(['m/b (did not load)']);
    box.write({ 'b/b_test.go': file('b', 'func TestSame(t *testing.T) { panic(1) }') });
    const panicked = await run('./...');
    expect([newFailures(before, panicked), newFailures(panicked, panicked)]).toEqual([['m/b > TestSame'], undefined]);
  });

  test('cargo test', async (context) => {
    needs(context, 'cargo');
    const box = checked({
      '.gitignore': 'target',
      'Cargo.toml': '[package]\nname = "m"\nversion = "0.1.0"\nedition = "2021"\n[lib]\ndoctest = false\n',
      'src/lib.rs': '#[cfg(test)] mod tests { #[test] fn old() { panic!("failures:\\n    not a name") } }',
      'tests/later.rs': '#[test] fn old() {}',
    });
    const before = await box.run('cargo test');
    expect(before.failures).toEqual(['m src/lib.rs > tests::old']);
    expect(await box.run('cargo test signin')).toMatchObject({ exitCode: 0, noTests: true });
    box.write({ 'tests/later.rs': '#[test] fn old() { panic!() }' });
    expect(newFailures(before, await box.run('cargo test'))).toEqual(['later tests/later.rs > old']);
    expect(newFailures(before, await box.run('env cargo test'))).toBeUndefined();
    box.write({ 'src/lib.rs': 'fn (' });
    expect(newFailures(before, await box.run('cargo test'))).toBeUndefined();
  });

  test('RSpec', async (context) => {
    needs(context, 'rspec');
    const spec = `RSpec.describe 'Outer' do
  context('inner') { 2.times { it('twin') { raise } } }
  it { raise }
  xit('skipped') {}
end`;
    const box = checked({ 'spec/a_spec.rb': spec });
    const before = await box.run('rspec --force-color');
    expect(before.failures).toEqual(
      ['Outer', 'Outer inner twin', 'Outer inner twin (2)'].map((name) => `spec/a_spec.rb > ${name}`),
    );
    box.write({ 'spec/a_spec.rb': `\n\n${spec}` });
    expect(newFailures(before, await box.run('rspec'))).toEqual([]);
    expect(await box.run('rspec -e skipped')).toMatchObject({ exitCode: 0, noTests: true });
    box.write({ 'spec/b_spec.rb': "require 'gone'" });
    expect(newFailures(before, await box.run('rspec'))).toEqual(['spec/b_spec.rb (did not load)']);
  });

  test('tsc', async () => {
    const options = { compilerOptions: { noEmit: true, types: [], lib: ['es5'], skipLibCheck: true } };
    const box = checked({ 'tsconfig.json': JSON.stringify(options), 'a.ts': "let a: number = '';" }, ['tsc']);
    const before = await box.run('tsc');
    box.write({ 'a.ts': "\n\nlet a: number = '';\nlet b: number = '';" });
    expect(newFailures(before, await box.run('tsc --pretty'))).toEqual([
      "a.ts > TS2322: Type 'string' is not assignable to type 'number'. (2)",
    ]);
    box.write({ 'b.ts': 'let (' });
    const unparsed = await box.run('tsc');
    expect(newFailures(unparsed, unparsed)).toBeUndefined();
  });

  test.each([
    ['\n\n  0 passing (1ms)\n  1 pending\n', false],
    ['\n  ✔ works\n\n  1 passing (3ms)\n', true],
    ['0 tests were harmed', undefined],
  ])('mocha, and what is no runner: %j', (output, tested) => {
    expect(readResults(output, 'mocha', '/').tested).toBe(tested);
  });
});

describe('a command of several steps', () => {
  const [RED, GREEN] = ['node --test red.test.js', 'node --test green.test.js'];
  test.each([
    [`${GREEN} && ${RED}`, true],
    [`cd . && ${RED} && echo done`, true],
    [`${RED} && ${GREEN}`, false],
    ['tsc --version && node red.test.js', true],
    ['node red.test.js && node green.test.js', false],
    [`${RED}\nnode lint.js`, false],
    [`${RED}; node gone.js`, false],
    ['npm run last', true],
    ['npm run --silent first', false],
    ['npm test', false],
    ['make last', true],
    ['make first', false],
    ['./first.sh', false],
    [`for each in red green; do node --test $each.test.js || exit 1; done`, false],
  ])('is compared only if its last step was reached: %j', async (command, comparable) => {
    const box = checked(
      {
        'red.test.js': nodeTests('!old'),
        'green.test.js': nodeTests('fine'),
        'lint.js': '',
        'package.json': manifest({
          last: `node lint.js && ${RED}`,
          first: `${RED} && node lint.js`,
          test: RED,
          posttest: GREEN,
        }),
        Makefile: `last: lint\n\t@${RED}\n\nlint:\n\tnode lint.js\nfirst:\n\t${RED}\n\tnode lint.js\n`,
      },
      ['tsc'],
    );
    script(box, 'first.sh', `set -e\n${RED}\n${GREEN}`);
    const receipt = await box.run(command);
    expect(receipt.failures ?? receipt.someFailures).toEqual([expect.stringContaining('red.test.js > old')]);
    expect(newFailures(receipt, receipt)).toEqual(comparable ? [] : undefined);
  });

  test('still shows a new failure in the step where it stops', async () => {
    const box = checked({ 'red.test.js': nodeTests('!old', 'second') });
    const before = await box.run(`${RED} && ${GREEN}`);
    box.write({ 'red.test.js': nodeTests('!old', '!second') });
    expect(newFailures(before, await box.run(`${RED} && ${GREEN}`))).toEqual(['red.test.js > second']);
  });
});

describe('a workspace', () => {
  const workspace = () =>
    checked(
      {
        'package.json': manifest({ test: 'npm test --workspaces' }, { workspaces: ['p/*'] }),
        'pnpm-workspace.yaml': 'packages: [p/*]',
        'p/a/package.json': manifest(
          { test: 'node --test --test-reporter=spec' },
          { name: '@w/a', version: undefined },
        ),
        'p/a/x.test.js': nodeTests('!same'),
        'p/b/package.json': manifest({ test: 'node --test --test-reporter=spec' }, { name: '@w/b' }),
        'p/b/x.test.js': nodeTests('same'),
      },
      ['pnpm'],
    );

  test.each([
    ['npm test', '@w/b'],
    ['pnpm -r --no-bail test', 'p/b'],
  ])('keeps its packages apart: %s', async (command, name) => {
    const box = workspace();
    const before = await box.run(command);
    expect(before.failures).toEqual([`${name.replace(/b$/, 'a')}: x.test.js > same`]);
    box.write({ 'p/a/x.test.js': nodeTests('same'), 'p/b/x.test.js': nodeTests('!same') });
    expect(newFailures(before, await box.run(command))).toEqual([`${name}: x.test.js > same`]);
    box.write({
      'p/a/x.test.js': nodeTests('!same'),
      'p/b/package.json': manifest({ test: 'exit 3' }, { name: '@w/b' }),
    });
    expect(newFailures(before, await box.run(command))).toBeUndefined();
  });

  test('is not compared once pnpm has given up, and has tests if any package has', async () => {
    const box = workspace();
    const bailed = await box.run('pnpm -r test');
    expect([bailed.exitCode, newFailures(bailed, bailed)]).toEqual([1, undefined]);
    box.git('rm', 'p/a/x.test.js');
    expect(await box.run('npm test')).toMatchObject({ exitCode: 0, noTests: undefined });
  });
});

test('names come from the whole output, masked, and are the same in another folder', async () => {
  const box = checked({ '.env': 'KEY=sk-in-a-name', 'a.test.js': nodeTests('!uses sk-in-a-name') });
  const noisy = 'node --test | { cat; yes | head -c 300000; exit 1; }';
  box.git('worktree', 'add', '../other');
  const [here, there] = [await box.run(noisy), await box.run(noisy, { folder: box.path('../other') })];
  expect([here.failures, there.failures]).toEqual(Array(2).fill(['a.test.js > uses [masked]']));
  expect(here.output).not.toContain('uses');
  const flooded = await box.run('node --test | { yes $(seq 200) | head -c 20000000; cat; exit 1; }');
  expect(newFailures(here, flooded)).toBeUndefined();
});

test.each([
  ['a file that did not load has no passing test', { failures: ['a (did not load)'] }, { failures: ['a > t'] }, []],
  ['a fixed failure does not pay for a new one', { failures: ['a'] }, { failures: ['b'] }, ['b']],
  ['what an early stop hid may be old', { someFailures: ['a'] }, { failures: ['b'] }, undefined],
  ['or be hidden further on', { someFailures: ['a'] }, { someFailures: ['b'] }, undefined],
  ['a green baseline', { exitCode: 0 }, { failures: ['a'] }, ['a']],
  ['a pass', {}, { exitCode: 0 }, []],
  ['a baseline with no names', {}, { failures: ['a'] }, undefined],
  ['a timeout', { failures: ['a'] }, { timedOut: true, failures: ['a'] }, undefined],
])('comparing: %s', (_, before, after, expected) => {
  expect(newFailures({ exitCode: 1, ...before }, { exitCode: 1, ...after })).toEqual(expected);
});
