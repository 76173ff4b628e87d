import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import glob from 'fast-glob';
import { Refusal } from '../../core/errors.ts';
import { usesFirstBiome } from '../../core/storage/biome.ts';
import { isRecord, parseJson } from '../../core/storage/document.ts';
import { readBytes, readText } from '../../core/storage/files.ts';
import { findUp } from '../../core/storage/paths.ts';
import { pluginPath } from '../../core/storage/places.ts';
import { CODE, entryFile } from './entries.ts';
import { restyle, type Style } from './json-style.ts';

/** What an installed copy consists of. */

export type HookStyle = 'mcp' | 'command';
export type Files = Map<string, Buffer>;

const PATTERNS = ['.claude-plugin/plugin.json', 'LICENSE', 'agents/*', 'bin/*', 'config/*', `${CODE}/**`, 'skills/**'];
const ENTRIES = ['dist/*.cjs', 'dist/hooks/*.cjs'];

interface HookList {
  hooks: Record<string, { hooks: Record<string, unknown>[] }[]>;
}

/** The installed copy keeps the default registration here, so that it can itself be installed from. */
const DEFAULT_HOOKS = 'hooks/default.json';

export const hookStyleIn = (folder: string): HookStyle => (existsSync(join(folder, DEFAULT_HOOKS)) ? 'command' : 'mcp');

const json = (value: unknown) => Buffer.from(`${JSON.stringify(value, null, 2)}\n`);

function asExecutables(registration: Buffer): Buffer {
  const list: HookList = JSON.parse(registration.toString());
  for (const [event, groups] of Object.entries(list.hooks)) {
    const args = [`\${CLAUDE_PLUGIN_ROOT}/dist/hooks/${event.replace(/\B[A-Z]/g, '-$&').toLowerCase()}.cjs`];
    for (const group of groups)
      group.hooks = group.hooks.map(({ server, tool, input, ...hook }) => ({
        ...hook,
        type: 'command',
        command: 'node',
        args,
      }));
  }
  return json(list);
}

/** Each of these has one of the project's tools pass over the copy. */
const FOR_PROJECT_TOOLS = {
  // Prettier formats JSON with or without a pragma, unless it takes it for something else.
  '.prettierrc': { requirePragma: true, parser: 'yaml' },
  'biome.json': { root: false, files: { includes: ['!**'] } },
};

const ESLINT_CONFIGS = ['js', 'mjs', 'cjs', 'ts', 'mts', 'cts'].map((ending) => `eslint.config.${ending}`);

/** Every file of a copy, taken from the copy that is running. One for a `project` keeps out of its tools' way. */
export function pluginFiles(style: HookStyle, project?: string, layout?: Style): Files {
  if (!existsSync(pluginPath(CODE))) throw new Refusal(`${pluginPath()} is not built. Run "npm ci" there first.`);
  const cwd = pluginPath();
  const firstBiome = project !== undefined && usesFirstBiome(project);
  const shape = firstBiome || (project && findUp(ESLINT_CONFIGS, project)) ? 'folder' : 'file';
  const files: Files = new Map([
    ...glob.sync(PATTERNS, { cwd }).map((name) => [name, readFileSync(pluginPath(name))] as const),
    ...glob.sync(ENTRIES, { cwd, onlyFiles: false }).map((entry) => entryFile(entry, shape)),
  ]);
  const registration = readBytes(pluginPath(DEFAULT_HOOKS)) ?? readFileSync(pluginPath('hooks', 'hooks.json'));
  files.set('hooks/hooks.json', style === 'command' ? asExecutables(registration) : registration);
  if (style === 'command') files.set(DEFAULT_HOOKS, registration);
  if (!project) return files;

  for (const [name, config] of Object.entries(FOR_PROJECT_TOOLS)) files.set(name, json(config));
  if (firstBiome) files.delete('biome.json');
  // For a formatter that heeds only the project's own configuration.
  if (layout)
    for (const [name, bytes] of files) if (/\.json$|rc$/.test(name)) files.set(name, restyle(bytes, layout) ?? bytes);
  // Many projects ignore names such as bin and dist, which would leave a committed copy without its code.
  return files.set('.gitignore', Buffer.from('!*\n.DS_Store\n'));
}

export function writeFiles(folder: string, files: Files): void {
  for (const [name, content] of files) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content, { mode: name.startsWith('bin/') ? 0o755 : 0o644 });
  }
}

/** The version of the copy in `folder`, if there is one. */
export function versionIn(folder: string): string | undefined {
  const manifest = parseJson(readText(join(folder, '.claude-plugin', 'plugin.json')) ?? '');
  return isRecord(manifest) && manifest.name === 'sisyphus' ? String(manifest.version) : undefined;
}

const releaseOf = (version: string) => /^[\d.]*/.exec(version)?.[0] ?? '';

/** By number alone, so that a release can replace its own preview. */
export const isNewer = (version: string, than: string): boolean =>
  releaseOf(version).localeCompare(releaseOf(than), 'en', { numeric: true }) > 0;
