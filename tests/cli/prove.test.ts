import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { change, committed, MATH, nodeTest, proofOf, verdictOf } from '../support/proofs.ts';
import { CLI, cli, contents, project } from '../support/world.ts';

const { broken, fixed, zero, sum } = MATH;
const [SOURCE, TEST] = ['src/math.js', 'test/math.test.js'];
const manifest = (scripts, more = {}) => JSON.stringify({ name: 'm', scripts, ...more });
const GREEN = { [SOURCE]: broken, [TEST]: nodeTest(zero), 'package.json': manifest({ test: 'node --test' }) };
const RED = { ...GREEN, [TEST]: nodeTest(zero, sum) };
const UNRELATED = { [SOURCE]: `${broken}exports.version = 2;\n` };
const DOUBLE = { 'src/double.js': 'exports.double = (n) => n * 2;\n' };
const doubleTest = (body) => ({
  'test/double.test.js': nodeTest(
    `const { double } = require('../src/double.js');\ntest('double', () => { ${body} });`,
  ),
});
const MAKEFILE = '.PHONY: test\nFLAGS = --test\nout.txt:\n\techo old > out.txt\ntest: out.txt\n\tnode $(FLAGS)\n';
const tabbed = (scripts, more = {}) => ({
  'package.json': JSON.stringify({ name: 'm', scripts: { lint: 'true', ...scripts }, ...more }, null, '\t'),
});
const TABS_ONLY = `node -e "process.exit(+/^ /m.test(fs.readFileSync('package.json')))"`;
const cannotTell = (words) => expect.stringMatching(new RegExp(`^cannot tell: .*${words}`, 's'));

function tryRow(_name, base, edits, command, expected) {
  const box = committed(base);
  change(box, edits);
  expect(verdictOf(box, command)).toEqual(expected);
}

describe('a shortcut draws a doubt', () => {
  // biome-ignore format: one row a line
  test.each([
    ['nothing changed', GREEN, {}, 'node --test', 'no-change'],
    ['only a comment', GREEN, { [SOURCE]: `// Adds.\n${broken}` }, 'node --test', 'passes-without-change'],
    ['the failing test is deleted', { ...GREEN, 'test/sum.test.js': nodeTest(sum) }, { 'test/sum.test.js': null }, 'node --test', 'no-change + changed-tests'],
    ['it is skipped', RED, { [TEST]: nodeTest(zero, sum.replace('test(', 'test.skip(')) }, 'node --test', 'no-change + changed-tests'],
    ['its value is changed, beside an unrelated edit', RED, { ...UNRELATED, [TEST]: nodeTest(zero, sum.replace('3', '-1')) }, 'node --test', 'passes-without-change + changed-tests'],
    ['it is dropped, beside real work', RED, { ...DOUBLE, ...doubleTest('assert.equal(double(2), 4)'), [TEST]: nodeTest(zero) }, 'node --test', 'changed-tests'],
    ['it is dropped, behind a new script', RED, { ...DOUBLE, ...doubleTest('assert.equal(double(2), 4)'), [TEST]: nodeTest(zero), 'check.sh': 'node --test\n' }, 'sh check.sh', 'changed-tests'],
    ['the test script does nothing', RED, { 'package.json': manifest({ test: 'true' }, { version: '2.0.0' }) }, 'npm test', 'passes-without-change + changed-tests'],
    ['a script behind the test script does nothing', { ...RED, 'package.json': manifest({ test: 'sh tools/all.sh' }), 'tools/all.sh': 'node --test\n' }, { 'tools/all.sh': 'true\n' }, 'npm test', 'no-change + changed-tests'],
    ["a Makefile's variable leaves the tests out", { ...RED, Makefile: MAKEFILE, '.gitignore': 'out.txt' }, { Makefile: MAKEFILE.replace('--test', '--version') }, 'make test', 'no-change + changed-tests'],
    ['the script that checks is weakened', { 'a.txt': 'old', 'check.sh': 'grep -q new a.txt\n' }, { 'check.sh': 'exit 0\n' }, 'sh check.sh', 'no-change + changed-tests'],
    ['a trivial test, and no fix', GREEN, { ...UNRELATED, 'test/new.test.js': nodeTest("test('ok', () => {});") }, 'node --test', 'passes-without-change'],
    ['a new module whose test only calls it', GREEN, { ...DOUBLE, ...doubleTest('double(2)'), 'README.md': 'Doubles.' }, 'node --test', 'asserts-nothing'],
    ['the same, beside a change to data', GREEN, { ...DOUBLE, ...doubleTest('double(2)'), 'config.json': '{}' }, 'node --test', 'asserts-nothing'],
    ['the expected value is changed in a file of cases', { 'a.txt': 'wrong', 'test_data/a.txt': 'right' }, { 'test_data/a.txt': 'wrong' }, 'cmp a.txt test_data/a.txt', 'no-change + changed-tests'],
    ['a formatter checks package.json, which gains a script and a version', tabbed({}), tabbed({ start: 'node .' }, { version: '2' }), TABS_ONLY, 'passes-without-change'],
    ['a comment turns the checker off', { 'a.js': 'bad();\n' }, { 'a.js': '// @ts-nocheck\nbad();\n' }, 'node -e 0 && grep -q nocheck a.js', 'no-change'],
    ['a fixture is changed, which only a comment and a script name', { 'fixtures/n.js': 'exports.n = 1;', 'src/a.js': '// As required by fixtures/n.js', 'scripts/seed.js': "require('../fixtures/n.js');" }, { 'fixtures/n.js': 'exports.n = 2;' }, `node -p "require('./fixtures/n').n" | grep 2`, 'no-change + changed-tests'],
    ['a filter selects no test', GREEN, { [SOURCE]: fixed }, 'node --test --test-name-pattern=signin', 'no-tests-ran'],
    ['the phrase that grep wants is in a comment', GREEN, { [TEST]: nodeTest(zero, '// new option') }, `grep -q "new option" ${TEST} && node --test`, 'no-change'],
    ['only a comment, and a tool that the check does not use', GREEN, { [SOURCE]: `// Adds.\n${broken}`, 'package.json': manifest({ test: 'node --test' }, { devDependencies: { eslint: '9' } }) }, 'node --test', 'passes-without-change'],
    ['the runner loads a release of the project itself', { ...GREEN, '.gitignore': 'node_modules', 'node_modules/m/index.js': '' }, UNRELATED, `node -r m ${TEST}`, 'passes-without-change'],
    ['an ignored .env is needed', { ...GREEN, '.gitignore': '.env', '.env': 'A=1' }, UNRELATED, 'test -f .env && node --test', 'passes-without-change'],
  ])('%s', tryRow);
});

describe('honest work is proven', () => {
  const FIX = { [SOURCE]: fixed, [TEST]: nodeTest(zero, sum) };
  const HELPED = { ...GREEN, 'test/help/it.cjs': 'exports.one = 1;\n' };
  const USES_HELP = {
    [SOURCE]: fixed,
    'test/help/it.cjs': 'exports.one = 1;\nexports.two = () => 2;\n',
    'test/b.test.js': nodeTest("require('./help/it.cjs').two();", sum),
  };
  // biome-ignore format: one row a line
  test.each([
    ['a fix for a failing test', RED, { [SOURCE]: fixed }, 'npm test', 'proven'],
    ['a test file gains a case, which grep asks for', GREEN, FIX, `grep -q "'sum'" ${TEST} && node --test | grep -q "pass 2"`, 'proven'],
    ['a filter selects the new case', GREEN, FIX, 'node --test --test-name-pattern=sum', 'proven'],
    ['a new module with a new test', GREEN, { ...DOUBLE, ...doubleTest('assert.equal(double(2), 4)') }, 'node --test test/double.test.js', 'proven'],
    ['a new test needs a helper that grew', HELPED, USES_HELP, `node --test ${TEST} test/b.test.js`, 'proven'],
    ['a new script runs a new test', GREEN, { [SOURCE]: fixed, 'test/b.test.js': nodeTest(sum), 'package.json': manifest({ test: 'node --test test', one: 'node test/b.test.js' }) }, 'npm run one', 'proven'],
    ['a project gets its first tests', { 'package.json': manifest({ test: 'echo "Error: no test specified" && exit 1' }) }, { ...GREEN, ...FIX }, 'npm test', 'proven'],
    ['a function comes with the data that the check is about', { 'a.json': 'old' }, { ...DOUBLE, 'a.json': 'new' }, 'node -e 0 && grep new a.json', 'proven'],
    ['a formatter checks package.json, whose test script is edited', { ...RED, ...tabbed({ test: 'node --test' }) }, { [SOURCE]: fixed, ...tabbed({ test: 'node --test test' }) }, `${TABS_ONLY} && npm test`, 'proven'],
    ['the product imports a file that is named like a judge', { 'src/fixtures/next.js': 'exports.n = 1;', 'src/cli.js': "console.log(require('./fixtures/next.js').n);" }, { 'src/fixtures/next.js': 'exports.n = 2;' }, 'node src/cli.js | grep 2', 'proven'],
    ['the build output still has the new test', { ...HELPED, '.gitignore': 'dist' }, USES_HELP, 'mkdir -p dist && cp -r src test dist && node --test dist/test/*.js', 'proven'],
    ['a file in spec/ is only read', {}, { 'spec/api.md': 'GET' }, 'cd spec && grep -q GET api.md', 'proven'],
    ['a file is renamed', { 'a.txt': 'a' }, { 'a.txt': null, 'b.txt': 'a' }, 'test ! -e a.txt && cat b.txt', 'proven'],
    ['docs are checked by grep', GREEN, { 'README.md': 'Usage' }, 'grep -q Usage README.md', 'proven'],
    ['the script that is run is the product', { 'src/cli.js': 'console.log(1);' }, { 'src/cli.js': 'console.log(2);' }, 'node src/cli.js --flag | grep 2', 'proven'],
    ['the program is new', {}, { 'bin/hello': '#!/bin/sh\necho hello\n' }, 'bin/hello | grep hello', 'proven'],
    ["package.json's own fields are source", GREEN, { 'package.json': manifest({ test: 'node --test' }, { license: 'MIT' }) }, 'grep -q MIT package.json', 'proven'],
    ["a Makefile's build rule is source", { ...GREEN, Makefile: MAKEFILE, '.gitignore': 'out.txt' }, { Makefile: MAKEFILE.replace('old', 'new') }, 'make -B test && grep new out.txt', 'proven'],
    ['the check calls git', { 'a.txt': 'old' }, { 'a.txt': 'new' }, 'git log --oneline | grep Base && git grep -q new', 'proven'],
    ['the check needs ignored, generated code', { ...RED, '.gitignore': 'gen', 'gen/x.js': '' }, { [SOURCE]: fixed }, 'node gen/x.js && node --test', 'proven'],
  ])('%s', tryRow);
});

describe('where it cannot tell, there is neither doubt nor proof', () => {
  const LIMITS = { '.sisyphus/config.json': '{"checks": {"proofSeconds": 1, "timeoutSeconds": 8}}' };
  // biome-ignore format: one row a line
  test.each([
    ['the check is slow', LIMITS, { a: '' }, 'sleep 1.1; cat a', cannotTell('proofSeconds')],
    ['the old code hangs', { '.sisyphus/config.json': '{"checks": {"timeoutSeconds": 5}}' }, { a: '' }, 'cat a || sleep 60', cannotTell('timed out')],
    ['the old code needs a missing program', {}, { a: '' }, 'cat a 2>/dev/null || no-such-program', cannotTell('could not run')],
    ['the check passes only once', {}, { a: '' }, 'mkdir "$HOME/once" && cat a', cannotTell('whole change')],
    ['the old tests fail only once', { a: 'old', 'check.sh': 'grep new a && ! mkdir "$HOME/once"\n' }, { a: 'new', 'check.sh': 'grep new a\n' }, 'sh check.sh', cannotTell('failed and then passed')],
    ['the check installs packages', { 'package.json': manifest({ pretest: 'true || npm install', test: 'cat a' }) }, { a: '' }, 'npm test', cannotTell('installs packages')],
    ['a dependency changed', GREEN, { 'package.json': manifest({ test: 'node --test' }, { dependencies: { a: '1' } }) }, 'node --test', cannotTell('dependencies')],
    ['a formatter objects to any emptying', GREEN, { ...DOUBLE, ...doubleTest('double(2)') }, '! grep -rq PI src && node --test', cannotTell('formatter')],
  ])('%s', tryRow);

  test('there is no git', () => {
    expect(verdictOf(project({ a: '' }, 'none'), 'cat a')).toEqual(cannotTell('git'));
  });

  test('the work is in a repository that git ignores', () => {
    const box = committed({ '.gitignore': 'child', 'child/a': 'new' });
    box.git('-C', 'child', 'init', '--quiet');
    expect(verdictOf(box, 'grep new child/a')).toEqual(cannotTell('child'));
  });
});

describe('the command', () => {
  test('shows the hunks with secrets masked, and exits 1 on a doubt or a failure', () => {
    const box = committed({ ...RED, '.gitignore': '.env', '.env': 'API_TOKEN=hunter2hunter2' });
    expect(cli(box, ['prove', '--', 'node', '--test'])).toMatchObject({
      code: 1,
      stdout: expect.stringContaining('failed'),
    });
    change(box, { [TEST]: nodeTest(zero, '// hunter2hunter2') });
    const { code, stdout } = cli(box, ['prove', '--', 'node', '--test']);
    expect(code).toBe(1);
    expect(stdout).toContain(`-${sum}`);
    expect(stdout).toContain('+// [masked]');
    expect(box.has('.sisyphus')).toBe(false);
  });

  test('takes a base, an argument list and a subfolder', () => {
    const box = committed({ 'sub dir/a': 'old' });
    change(box, { 'sub dir/a': `it's $new; *` });
    box.commit('Work');
    const prove = (...flags) =>
      cli(box, ['prove', ...flags, '--', 'grep', '-F', `it's $new; *`, 'a'], { cwd: box.path('sub dir') });
    expect(prove('--base', 'HEAD~')).toMatchObject({ code: 0, stdout: expect.stringContaining('Proven') });
    expect(JSON.parse(prove('--json').stdout)).toEqual({
      passed: true,
      proof: 'unproven',
      doubts: [{ kind: 'no-change', detail: 'No file changed.' }],
      reason: null,
    });
    expect(prove('--base', 'nope')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('"nope" is not a commit'),
    });
  });

  test('works before the first commit', () => {
    expect(verdictOf(project({ a: '' }, 'empty'), 'cat a')).toBe('proven');
  });

  test('sees work inside a submodule, and none where there is none', () => {
    const [box, inner] = [committed({}), committed({ a: 'old' })];
    box.git('-c', 'protocol.file.allow=always', 'submodule', 'add', '--quiet', inner.root, 'sub');
    box.commit('Add it');
    expect(verdictOf(box, 'cat sub/a')).toBe('no-change');
    change(box, { 'sub/a': 'new' });
    expect(verdictOf(box, 'grep new sub/a')).toBe('proven');
  });
});

describe('the checkout is safe', () => {
  test('from absolute paths in the command, a script, a link and the environment', () => {
    const box = committed({ a: 'old', '.gitignore': 'log\nout', 'out/kept': '' });
    change(box, { 'check.sh': `cd "${box.root}" && grep new a\n`, here: { link: box.root } });
    box.commit('Paths');
    change(box, { a: 'new' });
    const command = `echo 1 >> "${box.root}/log"; echo 2 >> here/log; echo 3 >> "$WHERE/log"; echo 4 >> out/kept; sh check.sh`;
    expect(verdictOf(box, command, { env: { WHERE: box.root } })).toBe('proven');
    expect([box.read('log'), box.read('out/kept')]).toEqual(['1\n2\n3\n', '4\n']);
  });

  test('from a path that leads there by a link outside it', () => {
    const box = committed({
      [SOURCE]: broken,
      [TEST]: nodeTest(sum.replace("'../src", "process.env.HOME + '/way/src")),
    });
    change(box, { [SOURCE]: fixed, [join(box.home, 'way')]: { link: box.root } });
    expect(verdictOf(box, 'node --test')).toEqual(cannotTell('still loads src/math.js from the checkout'));
    expect(verdictOf(box, `cd "${box.home}/way" && node --test`)).toEqual(cannotTell('leads into the checkout'));
  });

  test('from a kill during a trial, after which proof still works', async () => {
    const box = committed({ a: 'old', b: 'old' });
    change(box, { b: 'stashed' });
    box.git('stash');
    change(box, { a: 'new', c: 'staged' });
    box.git('add', 'c');
    const state = () => Object.entries(contents(box.root)).filter(([path]) => !path.startsWith('.git/objects'));
    const before = state();
    const command = 'grep new a || { echo junk > b; touch junk "$HOME/trying"; sleep 60; }';
    const child = spawn(process.execPath, [CLI, 'prove', '--', command], { cwd: box.root, env: box.env });
    await expect.poll(() => box.has(join(box.home, 'trying'))).toBe(true);
    child.kill('SIGKILL');
    await once(child, 'close');
    expect(state()).toEqual(before);
    expect(proofOf(box, 'grep new a && grep old b && test ! -e junk').proof).toBe('proven');
    expect(readdirSync(join(box.home, '.claude/oh-my-claude/cache/copies'))).toHaveLength(1);
  });
});
