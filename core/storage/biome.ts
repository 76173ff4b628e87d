import { dirname, join } from 'node:path';
import { readText } from './files.ts';
import { findUp } from './paths.ts';

export const BIOME_CONFIGS = ['biome.json', 'biome.jsonc'];

/** Biome 2 obeys a `biome.json` in a subfolder. Biome 1 does not, and reports its keys as errors. */
export function usesFirstBiome(folder: string): boolean {
  const config = findUp(BIOME_CONFIGS, folder);
  if (!config) return false;
  const wanted = /"@biomejs\/biome"\s*:\s*"[\^~=v]*(\d+)/.exec(readText(join(dirname(config), 'package.json')) ?? '');
  return (wanted ?? /\/schemas\/(\d+)\./.exec(readText(config) ?? ''))?.[1] === '1';
}
