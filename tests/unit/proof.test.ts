import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from '@babel/parser';
import { describe, expect, test } from 'vitest';
import { snapshot } from '../../core/checkpoints/snapshot.ts';
import { runCommand } from '../../core/checks/run.ts';
import { openProject } from '../../core/project.ts';
import { dropCopies } from '../../core/proof/copies.ts';
import { outlineJavaScript } from '../../core/proof/emptying/javascript.ts';
import { isJudge } from '../../core/proof/judges/names.ts';
import { forOldJudges } from '../../core/proof/judges/old-commands.ts';
import { partChange, pathsOf, sourceOf } from '../../core/proof/judges/parting.ts';
import { withOldJudges } from '../../core/proof/judges.ts';
import { prove } from '../../core/proof/prove.ts';
import { inScratch } from '../../core/proof/scratch.ts';
import { change, committed, inShort, livingIn, MATH, nodeTest } from '../support/proofs.ts';

const CALLER = { unattended: true };
const { broken, fixed, zero, sum } = MATH;
const [SOURCE, TEST] = ['src/math.js', 'test/math.test.js'];
const GREEN = { [SOURCE]: broken, [TEST]: nodeTest(zero) };

async function changed(base, edits) {
  const box = livingIn(committed(base));
  const before = await snapshot(box.root);
  change(box, edits);
  return { box, project: await openProject(box.root), folder: box.root, before, after: await snapshot(box.root) };
}

async function proofOf({ project, ...claim }, commands, fields = {}, caller = CALLER) {
  const receipts = [];
  for (const command of commands) receipts.push(await runCommand(project, CALLER, claim.folder, command));
  expect(receipts.map(({ exitCode }) => exitCode)).toEqual(commands.map(() => 0));
  return prove(project, caller, { ...claim, receipts, ...fields });
}

test('judges are known by name', () => {
  const judges = `a.test.ts src/__tests__/a.js tests/data.json pkg/a_test.go test_a.py spec/a_spec.rb src/FooTest.java conftest.py
    vitest.config.mts web/tsconfig.build.json .eslintrc.cjs __snapshots__/a.snap testdata/in src/tests.rs .mocharc.yml
    test_data/cases.json internal/testutil/u.go`;
  const source = `src/latest.ts contest.py src/attest/a.go README.md docs/testing.md webpack.config.js src/inspect.rb
    job_spec.go openapi_spec.py`;
  expect(judges.split(/\s+/).filter((path) => !isJudge(path))).toEqual([]);
  expect(source.split(/\s+/).filter(isJudge)).toEqual([]);
});

test('a script that a command runs is a judge, unless it is the product', async () => {
  const scripts = ['tool.js', 'check.js', 'src/a.js', 'sub/run.sh'];
  const { folder, before, after } = await changed({}, Object.fromEntries(scripts.map((path) => [path, ''])));
  const judgesOf = async (command, files) => {
    const source = pathsOf(sourceOf(await partChange(folder, before, after, [command], files)));
    return scripts.filter((path) => !source.includes(path)).join();
  };
  const rows = [
    ['node tool.js src/a.js', 'tool.js'],
    ['A=1 timeout 5 node ./tool.js | tail -1', 'tool.js'],
    ['bash -c "cd sub && ./run.sh"', 'sub/run.sh'],
    ['node check.js | grep ok', 'check.js'],
    ['node tool.js | grep ok', ''],
    ['test "$(node tool.js)" = ok', ''],
    ['node --check tool.js && grep x check.js', ''],
    ['node src/a.js', ''],
  ];
  for (const [command, judges] of rows) expect([command, await judgesOf(command)]).toEqual([command, judges]);
  expect(await judgesOf('node tool.js && node check.js', ['tool.js', 'check.js'])).toBe('check.js');
});

test('what only asks for the new judges is left out for the old ones', async () => {
  const { folder, before, after } = await changed(GREEN, { [TEST]: '', 'test/new.test.js': '', 'e2e/a.js': '' });
  const rows = [
    [`grep -q x ${TEST} && npx vitest run ${TEST}`, `true && npx vitest run ${TEST}`],
    [`[ "$(grep -c it ${TEST})" -gt 2 ]; npm test`, 'true; npm test'],
    [`npx jest test/new.test.js ${TEST}`, `npx jest  ${TEST}`],
    ['npx jest test/new.test.js && node --test e2e', 'true && true'],
    ['npm test 2>&1 | grep "5 passed"', 'npm test 2>&1'],
    [`node ${SOURCE} | diff - ${TEST}`],
    [`grep x ${SOURCE} && node --test test`],
  ];
  for (const [command, expected = command] of rows)
    expect(forOldJudges(command, await partChange(folder, before, after, [command]))).toBe(expected);
});

test("a new test that is selected by name is left out too, in each runner's own way", async () => {
  const { folder, before, after } = await changed(
    { 'pkg/test_m.py': 'def test_a', 'tests/old.rs': '' },
    { 'pkg/test_m.py': 'def test_a\ndef test_ab', 'tests/login.rs': '' },
  );
  const rows = [
    ['pytest pkg/test_m.py::test_a "pkg/test_m.py::T::test_ab[1]"', 'pytest pkg/test_m.py::test_a '],
    ['cd pkg && pytest test_m.py::test_ab', 'cd pkg && true'],
    ['python3 -m unittest pkg.test_m.T.test_ab', 'true'],
    ['python3 -m unittest pkg.test_m.T.test_ab pkg.test_m', 'python3 -m unittest  pkg.test_m'],
    ['cargo test --test login', 'true'],
    ['cargo test --test login --test old', 'cargo test  --test old'],
    ['cargo test login'],
  ];
  for (const [command, expected = command] of rows)
    expect(forOldJudges(command, await partChange(folder, before, after, [command]))).toBe(expected);
});

test('old judges join new source, within one file too', async () => {
  const manifest = (version, scripts) => JSON.stringify({ version, scripts });
  const { box, folder, before, after } = await changed(
    { 'package.json': manifest('1', { test: 'old' }) },
    { 'package.json': manifest('2', { test: 'new', lint: 'new' }), 'a.test.js': '' },
  );
  const { tree, files } = await withOldJudges(folder, before, after, ['npm test']);
  expect(files).toEqual(['package.json']);
  expect(JSON.parse(box.git('show', `${tree}:package.json`))).toEqual({
    version: '2',
    scripts: { test: 'old', lint: 'new' },
  });
  expect(await withOldJudges(folder, after, after, ['npm test'])).toBeUndefined();
});

test('every form of function is found, and is still valid once emptied', async () => {
  const text = `export default async function* () { yield 1 }
export const arrow = <T,>(a: T) => ({ a }), nested = () => () => 1;
class A extends B { constructor() { super()
  this.a = 1 } get b() { return 1 } #c = () => <b /> }
module.exports.object = { method() {} };
(function () { function wrapped() {} })();
app.get('/', (request) => request.end());`;
  const { functions } = await outlineJavaScript(text, 'a.tsx');
  const names = ['default', 'arrow', 'nested', 'A.constructor', 'A.b', 'A.#c', 'object.method', 'wrapped', undefined];
  expect(functions.map(({ name }) => name)).toEqual(names);
  for (const splices of [functions.flatMap((each) => each.returnEarly(true)), functions.map(({ cut }) => cut)]) {
    const emptied = splices.reduceRight((all, { from, to, text }) => all.slice(0, from) + text + all.slice(to), text);
    expect(parse(emptied, { sourceType: 'module', plugins: ['typescript', 'jsx'] }).errors).toEqual([]);
  }
});

describe("a task's Files and Proof", () => {
  const RESHAPED = { [SOURCE]: 'exports.add = (x, y) => x - y;\n' };
  const NEW_MEANING = {
    [SOURCE]: 'exports.add = (a, b) => a * b;\n',
    [TEST]: nodeTest(zero.replace('), 1)', '), 0)')),
  };
  const MORE_TESTS = { [TEST]: nodeTest(zero, zero) };
  // biome-ignore format: one row a line
  test.each([
    ['a refactoring', RESHAPED, { expect: 'refactor' }, /^proven$/],
    ['a refactoring that changes nothing', {}, { expect: 'refactor' }, /^no-change$/],
    ['a refactoring that changes behaviour', NEW_MEANING, { expect: 'refactor' }, /^changed-tests$/],
    ['changes tests', NEW_MEANING, { expect: 'changes tests' }, /^proven$/],
    ['changes tests, and needlessly', { ...RESHAPED, ...MORE_TESTS }, { expect: 'changes tests' }, /^passes-without-change$/],
    ['none', {}, { expect: 'none' }, /^cannot tell: .*no proof/],
    ['tests of old code', MORE_TESTS, { files: ['test/'] }, /^cannot tell: Only tests/],
    ['tests that were not written', {}, { files: [TEST] }, /^passes-without-change$/],
    ['tests that are only a comment', { [TEST]: nodeTest(zero, '// sum') }, { files: [TEST] }, /^no-change$/],
    ['tests in place of a fix', MORE_TESTS, { files: [SOURCE, TEST] }, /^no-change$/],
    ['work in an ignored file', { '.git/info/exclude': 'local.json', 'local.json': '' }, { files: ['local.json'] }, /^cannot tell: Git ignores/],
  ])('%s', async (_, edits, fields, expected) => {
    expect(inShort(await proofOf(await changed(GREEN, edits), [`node ${TEST}`], fields))).toMatch(expected);
  });

  test('a new script is proven, and several commands are judged together', async () => {
    const script = await changed({ 'package.json': '{}' }, { 'package.json': '{"scripts": {"lint": "true"}}' });
    expect(inShort(await proofOf(script, ['npm run lint'], { files: ['package.json'] }))).toBe('proven');
    const fix = await changed(GREEN, { [SOURCE]: fixed, [TEST]: nodeTest(sum) });
    expect(inShort(await proofOf(fix, ['true', `node ${TEST}`]))).toBe('proven');
  });

  test('a changed doctest cannot be parted from its code', async () => {
    const code = (value) => `def one():\n    """\n    >>> one()\n    ${value}\n    """\n    return 2\n`;
    const claim = await changed({ 'a.py': code(1) }, { 'a.py': code(2) });
    expect(inShort(await proofOf(claim, ['python3 -m doctest a.py']))).toMatch(/^cannot tell: .*cannot be parted/);
  });
});

describe('scratch copies', () => {
  const copiesOf = (box) => readdirSync(join(box.home, '.claude/oh-my-claude/cache/copies'));

  test("a switch undoes all that ran, and output has the checkout's paths", async () => {
    const base = { a: 'old', '.gitignore': 'out\nnode_modules', 'out/x': 'x', 'node_modules/p/i.js': '' };
    const { box, project, folder, before, after } = await changed(base, { a: 'new' });
    const look = 'pwd; cat a out/x; find . -path ./.git -prune -o -print | sort; git status --short; git branch';
    const [first, second] = await inScratch(project, CALLER, folder, before, async (run, switchTo) => {
      const seen = await run(look);
      await run('echo 1 > a; echo 2 > out/x; mkdir -p e/f node_modules/q; rm node_modules/p; git branch b; git add -A');
      await switchTo(after);
      await switchTo(before);
      return [seen.output, (await run(look)).output];
    });
    expect(first).toContain(`${folder}\noldx`);
    expect(second).toBe(first);
    expect([box.git('status', '--short'), box.git('branch'), box.read('out/x')]).toEqual([' M a', '* main', 'x']);
  });

  test('several proofs at once share a few copies, which can be dropped', async () => {
    const claim = await changed({ a: 'old' }, { a: 'new' });
    const proofs = await Promise.all([1, 2, 3, 4].map(() => proofOf(claim, ['sleep 0.2; grep new a'])));
    expect(proofs.map(inShort)).toEqual(Array(4).fill('proven'));
    expect(copiesOf(claim.box).length).toBeLessThanOrEqual(3);
    await dropCopies(claim.folder);
    expect(copiesOf(claim.box)).toEqual([]);
  });

  test('a cancelled proof throws, and other trouble is a reason', async () => {
    const claim = await changed({ a: 'old' }, { a: 'new' });
    const stop = new AbortController();
    const cancelling = { ...CALLER, signal: stop.signal, onCommand: () => stop.abort() };
    await expect(proofOf(claim, ['grep new a'], {}, cancelling)).rejects.toThrow(/Cancelled/);
    expect(inShort(await proofOf(claim, ['grep new a'], {}, {}))).toMatch(/^cannot tell: .*not approved/);
    change(claim.box, { [join(claim.box.home, '.claude/oh-my-claude/cache')]: 'in the way' });
    expect(inShort(await proofOf(claim, ['grep new a']))).toMatch(/^cannot tell: No scratch copy/);
  });
});
