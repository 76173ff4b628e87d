import { rmSync } from 'node:fs';
import { join, relative } from 'node:path';
import { type BuildOptions, build, transform } from 'esbuild';
import { type Files, pluginFiles, writeFiles } from '../cli/install/copy.ts';
import { CODE, entryFile } from '../cli/install/entries.ts';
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

async function buildPrograms(): Promise<void> {
  const { outputFiles } = await build({ ...common, entryPoints: PROGRAMS, format: 'cjs' });
  for (const { path, text } of outputFiles) keep(path, text);
}

/**
 * A hook executable is timed in milliseconds. Each `import()` becomes a file that is read only when it is needed, and
 * all are CommonJS, which Node starts faster. esbuild splits only modules, so they are converted afterwards.
 */
async function buildHook(hook: HookName): Promise<void> {
  const contents = `import { runExecutable } from './dispatch.ts'; import { handler } from './${hook}.ts'; runExecutable('${hook}', handler);`;
  const { outputFiles } = await build({
    ...common,
    stdin: { contents, resolveDir: join(root, 'hooks') },
    format: 'esm',
    splitting: true,
    entryNames: hook,
    chunkNames: 'parts/[hash]',
  });
  for (const { path, text } of outputFiles)
    keep(path, (await transform(text, { format: 'cjs', minify: true, supported: { 'dynamic-import': false } })).code);
}

await Promise.all([buildPrograms(), ...HOOK_NAMES.map(buildHook)]);
rmSync(join(root, 'dist'), { recursive: true, force: true });
writeFiles(root, files);

// A marketplace install copies a whole folder, so it is pointed at one that holds the plugin and nothing else.
writeFiles(join(root, 'dist', 'plugin'), pluginFiles('mcp'));
