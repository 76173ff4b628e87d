import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { explain } from '../errors.ts';
import { isRecord } from '../storage/document.ts';
import { readText } from '../storage/files.ts';
import { pluginPath, settingsFiles, userConfigFile } from '../storage/places.ts';
import { unique } from '../text/format.ts';
import type { Category, Config, Layer } from './schema.ts';

const shipped = new Map<string, unknown>();

/** One of the data files in `config/`. */
export function shippedData<T>(name: string): T {
  if (!shipped.has(name)) shipped.set(name, JSON.parse(readFileSync(pluginPath('config', `${name}.json`), 'utf8')));
  return shipped.get(name) as T;
}

export const builtInCategories = (): Record<string, Category> => shippedData('categories');

function merge<T>(base: T, over: unknown): T {
  if (!isRecord(base) || !isRecord(over)) return over as T;
  const merged = Object.entries(over).map(([key, value]) => [key, merge(base[key], value)]);
  return { ...base, ...Object.fromEntries(merged) };
}

const SETTINGS_KEY = 'oh-my-claude';

/** `within` names the key that holds our settings in a file that is not ours. */
async function readLayer(file: string, warnings: Set<string>, within?: string): Promise<Layer> {
  try {
    const text = readText(file);
    if (text === undefined || (within && !text.toLowerCase().includes(`"${within}"`))) return {};
    if (text.includes('\ufffd'))
      warnings.add(`${file} is not UTF-8 or UTF-16, so some of its text is garbled. Save it as UTF-8.`);
    // Most projects have no configuration, and their hooks should not pay for loading the parser.
    const [{ parseSettings }, { checkLayer }] = await Promise.all([import('../text/jsonc.ts'), import('./schema.ts')]);
    const all = parseSettings(text, file);
    const ours = within ? Object.entries(all).find(([key]) => key.toLowerCase() === within)?.[1] : all;
    return isRecord(ours) ? checkLayer(ours, file, warnings) : {};
  } catch (error) {
    warnings.add(`${explain(error)} Its settings are ignored until it is fixed.`);
    return {};
  }
}

/** Defaults, then the user's file, then the project's. A hook disabled anywhere, Claude's settings included, is off. */
export async function loadConfig(root: string, startFolder: string, warnings: Set<string>): Promise<Config> {
  const layers = await Promise.all(
    [userConfigFile(), join(root, '.sisyphus', 'config.json')].map((file) => readLayer(file, warnings)),
  );
  const claudeFiles = unique([root, startFolder].flatMap(settingsFiles));
  const fromClaude = await Promise.all(claudeFiles.map((file) => readLayer(file, warnings, SETTINGS_KEY)));
  const defaults: Config = { ...shippedData<Config>('defaults'), worktrees: shippedData('worktrees'), categories: {} };
  const disabledHooks = unique([defaults, ...layers, ...fromClaude].flatMap((layer) => layer.disabledHooks ?? []));
  const merged = layers.reduce(merge<Config>, defaults);
  // Only the user's own file can let commands out of a strict sandbox: a project's comes with the repository.
  const unsandboxed = merged.checks.unsandboxed && layers[0]?.checks?.unsandboxed === true;
  if (layers[1]?.checks?.unsandboxed && !unsandboxed)
    warnings.add(
      `"checks.unsandboxed" is ignored in a project's configuration. It counts only in ${userConfigFile()}.`,
    );
  // `owners` says who the user is, which they know better than a file that the whole team shares.
  const owners = layers[0]?.owners ?? merged.owners;
  return { ...merged, checks: { ...merged.checks, unsandboxed }, owners, disabledHooks };
}
