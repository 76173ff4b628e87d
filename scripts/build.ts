import { readFileSync, rmSync } from 'node:fs';
import { join, relative } from 'node:path';
import { type BuildOptions, build, type Plugin, transform } from 'esbuild';
import { type Files, pluginFiles, writeFiles } from '../cli/install/copy.ts';
import { CODE, entryFile, PART } from '../cli/install/entries.ts';
import { HOOK_NAMES, type HookName } from '../core/config/schema.ts';

const root = join(import.meta.dirname, '..');
const PROGRAMS = { server: 'mcp/server.ts', cli: 'cli/main.ts', checker: 'core/diagnostics/warm/main.ts' };

/** Marks the names of esbuild's outputs, which must have an extension. It is taken off again. */
const MARK = '.bundled-code';

const common = {
  absWorkingDir: root,
  bundle: true,
  minify: true,
  platform: 'node',
  target: 'node20.19',
  mainFields: ['module', 'main'],
  define: { 'import.meta.dirname': '__dirname' },
  outdir: CODE,
  outExtension: { '.js': MARK },
  // These two helpers of proper-lockfile take longer to load than a whole hook takes to run.
  alias: { 'graceful-fs': 'node:fs', 'signal-exit': './scripts/on-exit.cjs' },
  logLevel: 'warning',
  write: false,
} satisfies BuildOptions;

const files: Files = new Map([
  [`${CODE}/package.json`, Buffer.from('{\n  "type": "commonjs"\n}\n')],
  ...Object.keys(PROGRAMS).map((name) => entryFile(`dist/${name}.cjs`, 'file')),
  ...HOOK_NAMES.map((name) => entryFile(`dist/hooks/${name}.cjs`, 'file')),
]);

const keep = (path: string, code: string) =>
  files.set(relative(root, path).replace(MARK, ''), Buffer.from(code.replaceAll(MARK, '')));

/** These large packages are built once, and each bundle that needs one loads it from beside itself. */
const SHARED = ['@babel/parser', '@lezer/python', '@lezer/rust', 'fast-glob', 'picomatch', 'unbash', 'yaml'];
const partFor = (name: string) => `${PART}${name.replace('@', '').replace('/', '-')}`;

const sharing: Plugin = {
  name: 'shared packages',
  setup: ({ onResolve }) =>
    onResolve({ filter: new RegExp(`^(${SHARED.join('|')})$`) }, ({ path, importer }) =>
      importer && !importer.includes('node_modules') ? { path: `./${partFor(path)}`, external: true } : undefined,
    ),
};

const AS_REQUIRE = { 'dynamic-import': false };

async function buildWhole(entryPoints: Record<string, string>, options: BuildOptions = {}): Promise<void> {
  const { outputFiles } = await build({ ...options, ...common, entryPoints, format: 'cjs' });
  for (const { path, text } of outputFiles) keep(path, text);
}

const hookEntries: Plugin = {
  name: 'hook executables',
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^hook:/ }, ({ path }) => ({ path: path.slice('hook:'.length), namespace: 'hook' }));
    onLoad({ filter: /./, namespace: 'hook' }, ({ path }) => ({
      contents: `import { runExecutable } from './dispatch.ts'; import { handler } from './${path}.ts'; runExecutable('${path}', handler);`,
      resolveDir: join(root, 'hooks'),
    }));
  },
};

/**
 * A hook executable is timed in milliseconds. Each `import()` becomes a file that is read only when it is needed, and
 * all are CommonJS, which Node starts faster. esbuild splits only modules, so they are converted afterwards.
 */
async function buildHooks(hooks: HookName[]): Promise<void> {
  const { outputFiles } = await build({
    ...common,
    entryPoints: Object.fromEntries(hooks.map((hook) => [hook, `hook:${hook}`])),
    plugins: [hookEntries, sharing],
    format: 'esm',
    splitting: true,
    chunkNames: `${PART}[hash]`,
  });
  for (const { path, text } of outputFiles)
    keep(path, (await transform(text, { format: 'cjs', minify: true, supported: AS_REQUIRE })).code);
}

// Hooks that are built together take less room, and start slower. That suits those that the server usually answers.
const registration = readFileSync(join(root, 'hooks', 'hooks.json'), 'utf8');
const isExecutable = (hook: HookName) => registration.includes(`dist/hooks/${hook}.cjs`);
const { checker, ...programs } = PROGRAMS;

await Promise.all([
  buildWhole(programs, { plugins: [sharing], supported: AS_REQUIRE }),
  // It imports the project's own compilers, which may be modules.
  buildWhole({ checker }),
  buildWhole(Object.fromEntries(SHARED.map((name) => [partFor(name), name]))),
  ...HOOK_NAMES.filter(isExecutable).map((hook) => buildHooks([hook])),
  buildHooks(HOOK_NAMES.filter((hook) => !isExecutable(hook))),
]);
rmSync(join(root, 'dist'), { recursive: true, force: true });
writeFiles(root, files);

// A marketplace install copies a whole folder, so it is pointed at one that holds the plugin and nothing else.
writeFiles(join(root, 'dist', 'plugin'), pluginFiles('mcp'));
