import { basename } from 'node:path';
import type { Config } from '../config/schema.ts';
import { unique } from '../text/format.ts';

const PLACEHOLDER = /\{\{[ \t]*([\p{L}\p{M}\p{N}_.-]+)[ \t]*\}\}/gu;
const SYSTEMS: Record<string, string> = { darwin: 'macos', win32: 'windows' };

const BUILT_IN: Record<string, (folder: string) => string> = {
  __os__: () => SYSTEMS[process.platform] ?? process.platform,
  __os_family__: () => (process.platform === 'win32' ? 'windows' : 'unix'),
  __arch__: () => process.arch,
  __shell__: () => basename(process.env.SHELL || 'bash', '.exe'),
  __locale__: () => Intl.DateTimeFormat().resolvedOptions().locale,
  __now__: () => new Date().toISOString().replace(/\.\d+/, ''),
  __cwd__: (folder) => folder,
};

type Variables = Config['variables'];

function lookUp(name: string, variables: Variables, folder: string): string | undefined {
  if (Object.hasOwn(variables, name)) return String(variables[name]);
  return Object.hasOwn(BUILT_IN, name) ? BUILT_IN[name]?.(folder) : undefined;
}

/** One pass, so a value is never read as a template. An unknown name is left as it is. */
export const fillVariables = (text: string, variables: Variables, folder: string): string =>
  text.replace(PLACEHOLDER, (whole, name: string) => lookUp(name, variables, folder) ?? whole);

export const unknownVariables = (text: string, variables: Variables): string[] =>
  unique([...text.matchAll(PLACEHOLDER)].map(([, name = '']) => name)).filter(
    (name) => lookUp(name, variables, '') === undefined,
  );
