import { join } from 'node:path';
import { isRecord, parseJson } from '../storage/document.ts';
import { readText } from '../storage/files.ts';

/** The name and the scripts in a folder's `package.json`. */
export function packageIn(folder: string): { name?: unknown; scripts: Map<string, string> } {
  const manifest = parseJson(readText(join(folder, 'package.json')) ?? '');
  const { name, scripts } = isRecord(manifest) ? manifest : {};
  const entries = Object.entries(isRecord(scripts) ? scripts : {});
  return { name, scripts: new Map(entries.flatMap(([key, text]) => (typeof text === 'string' ? [[key, text]] : []))) };
}
