import { execFileSync } from 'node:child_process';
import { mkdirSync, symlinkSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { which } from '../../core/system/which.ts';
import { ROOT, toolPath } from '../../harness/toolchain.ts';
import { hook, project, serve as startServer, type, withPlan } from '../support/world.ts';

/** These tests are of what the checkers find, so an edit waits for them however loaded the machine is. */
const PATIENT = { OH_MY_CLAUDE_EDIT_WAIT_SECONDS: '55' };
const serve = (box, env = {}) => startServer(box, { ...PATIENT, ...env });

const COMPILERS = {
  5: toolPath('typescript-5'),
  6: join(ROOT, 'node_modules', 'typescript'),
  7: toolPath('typescript-7'),
};
const tsconfig = (options = {}, more = {}) =>
  JSON.stringify({
    compilerOptions: {
      strict: true,
      module: 'esnext',
      moduleResolution: 'bundler',
      lib: ['es2020'],
      types: [],
      skipLibCheck: true,
      ...options,
    },
    ...more,
  });
const places = (text) => text.match(/^\S+:\d+(?=: )/gm) ?? text;

function install(box, name, target) {
  mkdirSync(dirname(box.path(`node_modules/${name}`)), { recursive: true });
  symlinkSync(target, box.path(`node_modules/${name}`));
}

describe.each(Object.keys(COMPILERS))('TypeScript %s', (version) => {
  async function start(files, env = {}) {
    const box = project({ '.gitignore': 'node_modules', ...files });
    install(box, 'typescript', COMPILERS[version]);
    return { box, ...(await serve(box, env)) };
  }
  const LIB = 'export const old: number = "x";\nexport const size = (a: string) => a.length;\n';
  const files = {
    'tsconfig.json': tsconfig({ paths: { '@/*': ['./src/*'] } }),
    'src/lib.ts': LIB,
    'src/use.ts': 'import { size } from "@/lib";\nexport const n = size("a");\n',
  };

  test('reports only what an edit introduces, from the first edit on, and in other files too', async () => {
    const { box, edit } = await start(files);
    expect(await edit('src/lib.ts', `\n\n${LIB.replace('a: string', 'a: string[]')}`)).toMatch(
      /^\[sisyphus\] This edit introduced 1 error:\nsrc\/use\.ts:2: .*\(TS2345\)$/,
    );
    expect(await edit('src/lib.ts', `// moved\n${LIB.replace('old', 'renamed')}`)).toBe('');
    expect(places(await edit('src/lib.ts', `const twin: number = "x";\n${box.read('src/lib.ts')}`))).toEqual([
      'src/lib.ts:1',
    ]);
    expect(places(await edit('src/new.ts', 'import { nothing } from "@/lib";\nnothing();'))).toEqual(['src/new.ts:1']);
    expect(box.git('status', '--porcelain', '--ignored')).toBe(' M src/lib.ts\n?? src/new.ts\n!! node_modules/');
  });

  test('an old error whose wording changes is not new', async () => {
    const source = (type) => `const o: ${type} = { a: 1 };\nexport const q: string = o;`;
    const { edit } = await start({ ...files, 'src/o.ts': source('{ a: number }') });
    expect(await edit('src/o.ts', source('{ a: number; b?: 1 }'))).toBe('');
  });

  test('mending a syntax error is not blamed for the old errors that it uncovers', async () => {
    const { edit } = await start(files);
    expect(places(await edit('src/use.ts', 'export const n = ;\n'))).toEqual(['src/use.ts:1']);
    expect(await edit('src/use.ts', 'export const n = 1;\n')).toBe('');
  });

  test("one worker is not blamed for another's errors", async () => {
    const { box, edit } = await start({ ...files, 'src/a.ts': 'export {}', 'src/b.ts': 'export {}' });
    const told = await Promise.all([
      edit('src/a.ts', 'export const a: string = 1;', { agent_id: 'a' }),
      edit('src/b.ts', 'export const b = 1;', { agent_id: 'b' }),
    ]);
    expect(told.map(places)).toEqual([['src/a.ts:1'], '']);
    box.write({ 'src/lib.ts': 'export const gone = 1;' });
    expect(await edit('src/b.ts', 'export const b = 2;', { agent_id: 'b' })).toBe('');
  });

  test('follows project references that were never built', async () => {
    const composite = { composite: true, outDir: 'out' };
    const { box, edit } = await start({
      'tsconfig.json': JSON.stringify({ files: [], references: [{ path: 'lib' }, { path: 'app' }] }),
      'lib/tsconfig.json': tsconfig(composite),
      'lib/index.ts': 'export const id = 1;',
      'app/tsconfig.json': tsconfig(composite, { references: [{ path: '../lib' }] }),
      'app/main.ts': 'import { id } from "../lib";\nexport const n: number = id;',
    });
    expect(await edit('app/main.ts', `${box.read('app/main.ts')}\n`)).toBe('');
    expect(places(await edit('lib/index.ts', 'export const id = "one";'))).toEqual(['app/main.ts:2']);
    expect(box.has('lib/out')).toBe(false);
  });

  test("uses each package's own tsconfig, and checks the packages that depend on it", async () => {
    const { box, edit } = await start({
      'packages/loose/package.json': '{"name": "@x/loose", "types": "index.ts"}',
      'packages/loose/tsconfig.json': tsconfig({ strict: false }),
      'packages/loose/index.ts': 'export const id = 1;',
      'packages/web/package.json': '{"dependencies": {"@x/loose": "*"}}',
      'packages/web/tsconfig.json': JSON.stringify({ files: [], references: [{ path: './tsconfig.app.json' }] }),
      'packages/web/tsconfig.app.json': tsconfig({ noEmit: true }, { include: ['src'] }),
      'packages/web/src/main.ts': 'import { id } from "@x/loose";\nexport const n: number = id;',
    });
    install(box, '@x/loose', box.path('packages/loose'));
    expect(await edit('packages/loose/f.ts', 'export const f = (a) => a;')).toBe('');
    expect(places(await edit('packages/web/src/f.ts', 'export const f = (a) => a;'))).toEqual([
      'packages/web/src/f.ts:1',
    ]);
    expect(places(await edit('packages/loose/index.ts', 'export const id = "one";'))).toEqual([
      'packages/web/src/main.ts:2',
    ]);
  });

  test('a file outside every tsconfig has its syntax checked, and that is said once', async () => {
    const { edit } = await start({});
    expect(await edit('a.ts', 'let a: string = 1;')).toContain('not checked: no tsconfig');
    expect(await edit('a.ts', 'let a = ;')).toMatch(/1 error:\na\.ts:1: [^\n]*$/);
    expect(places(await edit('b.jsx', 'const b = <p>;'))).toContain('b.jsx:1');
  });
});

describe('the warm compiler', () => {
  function typed(config = {}) {
    const box = project({ 'tsconfig.json': tsconfig(), '.sisyphus/config.json': JSON.stringify(config) });
    install(box, 'typescript', COMPILERS[5]);
    return box;
  }
  const children = (pid) =>
    execFileSync('ps', ['-A', '-o', 'ppid=', '-o', 'args='], { encoding: 'utf8' })
      .split('\n')
      .filter((row) => Number.parseInt(row, 10) === pid && row.includes('checker'));

  test('is a bounded process of its own, which ends when idle and comes back', async () => {
    const { edit, pid } = await serve(typed(), { OH_MY_CLAUDE_CHECKER_IDLE_SECONDS: '3' });
    await edit('a.ts', 'export {}');
    expect(children(pid)).toEqual([expect.stringContaining('--max-old-space-size')]);
    await expect.poll(() => children(pid)).toEqual([]);
    expect(places(await edit('a.ts', 'nope'))).toEqual(['a.ts:1']);
  });

  test('a timeout is said once', async () => {
    const { edit } = await serve(typed({ autoVerification: { timeoutSeconds: 0.001 } }));
    expect([await edit('a.ts', 'let a'), await edit('a.ts', 'let b')]).toEqual([
      expect.stringContaining('not checked: TypeScript timed out'),
      '',
    ]);
  });

  test('serves hook executables as well', async () => {
    const box = typed();
    const call = { tool_name: 'Write', tool_use_id: 'c', tool_input: { file_path: box.path('a.ts') } };
    await hook(box, 'pre-tool-use', call);
    box.write({ 'a.ts': 'nope' });
    expect(places((await hook(box, 'post-tool-use', call, PATIENT)).toModel)).toEqual(['a.ts:1']);
  });
});

test("with no TypeScript, that is said once, and JavaScript gets Node's parser and the project's ESLint", async () => {
  const box = project({
    'eslint.config.mjs': 'export default [{ rules: { "no-debugger": "error", "no-var": "warn" } }];',
    'a.js': 'debugger;\n',
  });
  install(box, 'eslint', toolPath('eslint'));
  const { edit } = await serve(box);
  expect([await edit('a.ts', 'let a'), await edit('b.ts', 'let b')]).toEqual([
    expect.stringContaining('not checked: TypeScript is not installed'),
    '',
  ]);
  expect(await edit('a.js', 'var a;\ndebugger;\n')).toBe('');
  expect(await edit('a.js', 'var a;\ndebugger;\nif (a) debugger;')).toMatch(/1 error:\na\.js:3: .*\(no-debugger\)$/);
  expect(await edit('b.js', 'export const b = 1;\nlet = = 2;')).toMatch(/1 error:\nb\.js:2: SyntaxError/);
});

test.each([
  ['a.json', '{\n"a": 1,\n}', ['a.json:3']],
  ['a.json', '{\n// no\n}', ['a.json:2']],
  ['a.json', '\ufeff{}', ''],
  ['tsconfig.base.json', '{\n// yes\n"a": 1,\n}', ''],
  ['.vscode/settings.json', '{ /* yes */ }', ''],
  ['a.yml', 'a: !Ref b\n---\nc: &d !!python/object {}\ne: *d', ''],
  ['a.yml', 'a: 1\n---\nb: 1\nb: 2', ['a.yml:4']],
  ['a.yaml', 'a: *nowhere', ['a.yaml:1']],
  ['templates/a.yaml', '{{- if .Values.a }}\na: 1\n{{- end }}', ''],
])('%s holding %j gives %j', async (file, content, expected) => {
  expect(places(await (await serve(project({}, 'none'))).edit(file, content))).toEqual(expected);
});

/** The user's toolchain, in an environment that has nothing else of theirs. */
async function withToolchain({ skip }, program, files) {
  skip(!which(program), `${program} is not installed`);
  const box = project(files);
  const env = {
    PATH: `${dirname(which(program))}${delimiter}${box.env.PATH}`,
    RUSTUP_HOME: process.env.RUSTUP_HOME ?? join(homedir(), '.rustup'),
  };
  box.write({ [`${box.home}/.claude/oh-my-claude.json`]: '{"autoVerification": {"timeoutSeconds": 50}}' });
  return { box, ...(await serve(box, env)) };
}

test('Python', async (context) => {
  const { box, edit } = await withToolchain(context, 'python3', { 'old.py': 'x = (\n' });
  expect(await edit('a.py', 'import os\nprint("é")\n')).toBe('');
  expect(await edit('a.py', 'import os\ndef f(:\n')).toMatch(/a\.py:2: SyntaxError/);
  expect(await edit('old.py', '\n\nx = (\n')).toBe('');
  expect(box.has('__pycache__')).toBe(false);
});

test('Go', async (context) => {
  const lib = 'package lib\n\nfunc Size() int { return 1 }\n';
  const { box, edit } = await withToolchain(context, 'go', {
    'go.mod': 'module example.test/m\n\ngo 1.18\n',
    'lib/lib.go': lib,
    'old/old.go': 'package old\n\nvar A int = "x"\n',
    'main.go': 'package main\n\nimport "example.test/m/lib"\n\nfunc main() { var n int = lib.Size(); _ = n }\n',
  });
  expect(places(await edit('lib/lib.go', lib.replace('int { return 1', 'string { return ""')))).toEqual(['main.go:5']);
  expect(await edit('lib/lib.go', lib)).toBe('');
  expect(await edit('old/old.go', 'package old\n\n\n\nvar A int = "x"\n')).toBe('');
  expect(places(await edit('lib/lib_test.go', 'package lib\n\nvar _ = Missing()\n'))).toEqual(['lib/lib_test.go:3']);
  box.write({ 'lib/lib_test.go': 'package lib\n\nfunc {\n' });
  expect(await edit('lib/more_test.go', 'package lib\n')).toMatch(/not checked: .* lib\/lib_test\.go/);
  expect(box.git('status', '--porcelain')).toBe(' M old/old.go\n?? lib/lib_test.go\n?? lib/more_test.go');
});

test('Rust', async (context) => {
  const old = 'pub fn old() -> u8 { "x" }\n';
  const { box, edit } = await withToolchain(context, 'cargo', {
    'Cargo.toml': '[workspace]\nmembers = ["m"]\nresolver = "2"\n',
    'm/Cargo.toml': '[package]\nname = "m"\nversion = "0.1.0"\nedition = "2021"\n',
    'm/src/lib.rs': 'mod a;\npub fn n() -> u8 { a::size() }\n',
    'm/src/a.rs': `${old}pub fn size() -> u8 { 1 }\n`,
  });
  expect(await edit('m/src/a.rs', `\n\n${old}pub fn size() -> bool { true }\n`)).toMatch(
    /1 error:\nm\/src\/lib\.rs:2: mismatched types/,
  );
  expect(await edit('m/src/a.rs', `${old}pub fn size() -> u8 { 2 }\n`)).toBe('');
  expect(box.git('status', '--porcelain')).toBe(' M m/src/a.rs');
});

test('a missing tool is said once', async () => {
  const { edit } = await serve(project(), { PATH: '/nowhere' });
  expect([await edit('a.go', 'x'), await edit('b.go', 'x')]).toEqual([
    expect.stringContaining('not checked: go is not on the PATH'),
    '',
  ]);
});

test.each([{ enabled: false }, { skipLanguages: ['json'] }])(
  'autoVerification %j turns it off',
  async (autoVerification) => {
    expect(
      await (await serve(project({ '.sisyphus/config.json': JSON.stringify({ autoVerification }) }))).edit(
        'a.json',
        '{',
      ),
    ).toBe('');
  },
);

test('a clean edit brings no word, in a run either', async () => {
  const box = withPlan([{}]);
  await type(box, '/start-work');
  expect(await (await serve(box)).edit('a.json', '1', { agent_id: 'a' })).toBe('');
});
