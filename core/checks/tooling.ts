import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { LOCKS } from 'package-manager-detector/constants';
import { detect } from 'package-manager-detector/detect';
import { readText } from '../storage/files.ts';
import { which } from '../system/which.ts';
import { packageIn } from './package-scripts.ts';

/** Which tools a project uses, and how they are started there. */

export interface Tooling {
  applies(folder: string): boolean;
  commands(folder: string): string[];
}

/** One of these files exists, with this in it. */
export const marked =
  (files: string, containing = /^/) =>
  (folder: string) =>
    files.split(' ').some((file) => {
      const text = readText(join(folder, file));
      return text !== undefined && containing.test(text);
    });

export const bundled = (folder: string, command: string): string =>
  marked('Gemfile')(folder) ? `bundle exec ${command}` : command;

/** Undefined where there is no `package.json`. Where the project has several lock files, an installed manager's wins. */
export async function packageManagerOf(folder: string): Promise<string | undefined> {
  if (!existsSync(join(folder, 'package.json'))) return undefined;
  const declared = (await detect({ cwd: folder, stopDir: folder }))?.name ?? 'npm';
  const locked = Object.entries(LOCKS).flatMap(([file, name]) => (existsSync(join(folder, file)) ? [name] : []));
  return [declared, ...locked].find((name) => which(name)) ?? declared;
}

export async function packageScripts(folder: string, names: string[]): Promise<string[]> {
  const { scripts } = packageIn(folder);
  const own = (await packageManagerOf(folder)) ?? 'npm';
  // npm runs any manager's scripts, unless Yarn's Plug'n'Play has left no node_modules.
  const manager = which(own) || marked('.pnp.cjs')(folder) ? own : 'npm';
  return names
    .filter((name) => scripts.get(name) && !scripts.get(name)?.includes('no test specified'))
    .map((name) => (name === 'test' && manager === 'npm' ? 'npm test' : `${manager} run ${name}`));
}
