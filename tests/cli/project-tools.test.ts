import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT, toolPath } from '../../harness/toolchain.ts';
import { cli, contents, project } from '../support/world.ts';

/** A project's own tools, at their strictest, before and after a copy is installed in it. */

const COPY = '.claude/skills/oh-my-claude';
const EVERYTHING = ['install', '--project', '.', '--permissions', 'trust', '--research', '--statusline'];
const ESLINT = [toolPath('eslint', 'bin', 'eslint.js'), '.', '--max-warnings', '0'];
const PRETTIER = [toolPath('prettier', 'bin', 'prettier.cjs'), '--check', '.'];
const BIOME = [
  join(ROOT, 'node_modules', '@biomejs', 'biome', 'bin', 'biome'),
  'ci',
  '--colors=off',
  '--error-on-warnings',
  '.',
];
const json = (value, indent: string | number = 2) => `${JSON.stringify(value, null, indent)}\n`;

function run(box, args) {
  const { status, stdout, stderr } = spawnSync(process.execPath, args, {
    cwd: box.root,
    env: { ...box.env, NO_COLOR: '1' },
    encoding: 'utf8',
  });
  // Biome counts the files that it has seen, and all of them give the time.
  return {
    status,
    output: (stdout + stderr).replace(/^.*(Checked \d+|Start at|Duration|Time:).*$|\(?[\d.]+ ?m?s\)?/gm, ''),
  };
}

const eslintConfig = (more) =>
  `import js from ${JSON.stringify(toolPath('@eslint', 'js', 'src', 'index.js'))};\nexport default [{ ignores: ['eslint.config.js'] }, js.configs.recommended, ${more}];\n`;

/** As typescript-eslint does, it refuses a file that is not part of the project. No comment can silence that. */
const TYPED_PARSER = `import espree from ${JSON.stringify(toolPath('espree', 'dist', 'espree.cjs'))};
const parseForESLint = (text, options) => {
  if (!options.filePath.includes('/src/')) throw new Error('not found by the project service');
  return { ast: espree.parse(text, options) };
};
`;

const SOURCE = { 'package.json': json({ type: 'module' }), 'src/a.js': 'export const a = 1;\n' };

test.each([
  ['ESLint', { 'eslint.config.js': eslintConfig('') }, ESLINT, 0],
  ['ESLint with a problem', { 'eslint.config.js': eslintConfig(''), 'src/b.js': 'missing();\n' }, ESLINT, 1],
  [
    'ESLint with type information and no inline comments',
    {
      'eslint.config.js':
        TYPED_PARSER +
        eslintConfig('{ languageOptions: { parser: { parseForESLint } }, linterOptions: { noInlineConfig: true } }'),
    },
    ESLINT,
    0,
  ],
  ['ESLint with its configuration elsewhere', { '../lint.mjs': eslintConfig('') }, [...ESLINT, '-c', '../lint.mjs'], 0],
  ['ESLint with no rules', { '../lint.mjs': 'export default [{}];' }, [...ESLINT, '-c', '../lint.mjs'], 0],
  ['Prettier', {}, PRETTIER, 0],
  ['Prettier with a problem', { '.claude/notes.md': '*  mine\n' }, PRETTIER, 1],
  [
    'Prettier with tabs and wrapped prose',
    { '.prettierrc': 'useTabs: true\nproseWrap: always\nsingleQuote: true\n', 'package.json': json({ a: 1 }, '\t') },
    PRETTIER,
    0,
  ],
  [
    'Prettier, over settings that it has formatted',
    {
      '.prettierrc.json': '{ "tabWidth": 4 }\n',
      'package.json': json({ a: 1 }, 4),
      '.claude/settings.local.json': '{\n    "permissions": {\n        "allow": ["Read"]\n    }\n}\n',
    },
    PRETTIER,
    0,
  ],
  ...Object.entries({
    'tabs in .editorconfig': {
      '.editorconfig': '[*]\nindent_style = tab\n[{package.json,*.js}]\nindent_style = space\nindent_size = 2\n',
    },
    'four spaces, a width and CRLF in .editorconfig': {
      '.editorconfig': '[.claude/**]\nindent_size = 4\nmax_line_length = 40\n[.mcp.json]\nend_of_line = crlf\n',
    },
    'an override for Markdown': { '.prettierrc': 'overrides:\n  - files: "*.md"\n    options:\n      tabWidth: 4\n' },
    'an override for JSON': {
      '.prettierrc': 'tabWidth: 4\noverrides: [{ files: "*.json", options: { tabWidth: 2 } }]\n',
    },
    'an override in a script': {
      'prettier.config.js': 'export default { overrides: [{ files: "*.md", options: { useTabs: true } }] };\n',
    },
    'options in package.json that win over .editorconfig': {
      '.editorconfig': '[*]\nindent_size = 8\n',
      'package.json': json({ prettier: { tabWidth: 3 } }, 3),
    },
  }).map(([name, files]) => [`Prettier with ${name}`, files, PRETTIER, 0]),
  [
    'Prettier with tabs, set in JSON',
    { '.prettierrc': json({ useTabs: true, semi: true }, '\t'), 'package.json': '{}\n' },
    PRETTIER,
    0,
  ],
  [
    'Biome with every list expanded',
    { 'biome.json': json({ formatter: { indentStyle: 'space' }, json: { formatter: { expand: 'always' } } }) },
    BIOME,
    0,
  ],
  ['Biome', { 'biome.json': '{}\n', 'package.json': json({ a: 1 }, '\t') }, BIOME, 0],
  [
    'Biome with spaces, git and a problem',
    {
      'biome.json': json({
        formatter: { indentStyle: 'space' },
        vcs: { enabled: true, clientKind: 'git', useIgnoreFile: true },
      }),
      '.gitignore': 'dist\n',
      'src/b.js': 'debugger;\n',
    },
    BIOME,
    1,
  ],
  ['Biome with no configuration', { 'package.json': json({ a: 1 }, '\t') }, BIOME, 0],
  [
    'tsc with allowJs',
    {
      'tsconfig.json': json({
        compilerOptions: { allowJs: true, checkJs: true, strict: true, noEmit: true, types: [], lib: ['es5'] },
        include: ['**/*', '.claude/**/*'],
      }),
    },
    [toolPath('typescript-7', 'bin', 'tsc')],
    0,
  ],
  [
    'jest',
    { 'package.json': '{}', 'eslint.config.js': '', 'a.test.js': 'test("a", () => {});' },
    [toolPath('jest', 'bin', 'jest.js'), '--runInBand', '--cacheDirectory=../cache'],
    0,
  ],
  [
    'vitest',
    { 'a.test.js': 'test("a", () => {});' },
    [join(ROOT, 'node_modules', 'vitest', 'vitest.mjs'), 'run', '--globals', '--reporter=dot'],
    0,
  ],
])('%s gives what it gave before', (_, files, command, status) => {
  const box = project({ ...SOURCE, ...files }, 'empty');
  const before = run(box, command);
  expect(before).toMatchObject({ status });
  expect(cli(box, EVERYTHING).code).toBe(0);
  expect(run(box, command)).toEqual(before);
});

test("Prettier's configuration being broken does not stop an install", () => {
  expect(cli(project({ '.prettierrc': 'overrides:\n  - files: *.md\n' }), EVERYTHING).code).toBe(0);
});

test('an update with nothing to do leaves the files as a formatter has laid them out', () => {
  const box = project({ 'prettier.config.mjs': 'export default { tabWidth: 2 + 3 };\n' });
  cli(box, EVERYTHING);
  const installed = contents(box.root);
  run(box, PRETTIER.with(1, '--write'));
  const formatted = contents(box.root);
  expect(formatted).not.toEqual(installed);
  cli(box, ['update']);
  expect(contents(box.root)).toEqual(formatted);
});

test('for Biome 1, which cannot be told to skip a folder, the copy has no script and only formatted JSON', () => {
  const manifest = json({ devDependencies: { '@biomejs/biome': '^1.9.4' } }, '\t');
  const box = project({
    'package.json': manifest,
    'biome.json': json({ formatter: { lineWidth: 120 }, markdown: { formatter: { enabled: false } } }, '\t'),
  });
  cli(box, EVERYTHING);
  expect(box.has(`${COPY}/biome.json`)).toBe(false);
  // Biome 2 stands in for it, and now reads all of the copy but its Markdown, as Biome 1 does.
  expect(run(box, BIOME)).toEqual({ status: 0, output: expect.stringMatching(/^\s*$/) });
});

test('the copy follows ESLint in and out of a project, and a clone of it works', () => {
  const box = project({ ...SOURCE, '.gitignore': 'dist/\nbin/\nserver\ncli\n*.md\n' });
  cli(box, EVERYTHING);
  const plain = contents(box.path(COPY));
  box.write({ 'eslint.config.js': eslintConfig('') });
  cli(box, ['update']);
  expect(Object.keys(contents(box.path(COPY))).filter((file) => /\.[cm]?js$/.test(file))).toEqual([]);

  box.commit('Install');
  box.git('clone', '--quiet', '.', '../clone');
  const cloned = box.path(`../clone/${COPY}`);
  expect(contents(cloned)).toEqual(contents(box.path(COPY)));
  expect(cli(box, ['doctor'], { entry: join(cloned, 'dist', 'cli.cjs'), cwd: box.path('../clone') }).stdout).toMatch(
    /✓ copy.*clone.*✓ server.*✓ hooks/s,
  );

  box.git('rm', '--quiet', 'eslint.config.js');
  cli(box, ['update'], { entry: join(cloned, 'bin', 'oh-my-claude') });
  expect(contents(box.path(COPY))).toEqual(plain);
});
