import { shellQuote } from '../text/format.ts';
import { type GitCommand, isGitsOwn } from './git.ts';
import { readOptions } from './options.ts';

/** The aliases that git's configuration has, by name. */
export type Aliases = ReadonlyMap<string, string>;

export interface Inner {
  /** Shell text, in which `"$@"` stands for the arguments that follow the subcommand. */
  script: string;
  /** It stands for the whole command. Otherwise git itself does something too. */
  isAlias: boolean;
  byShell: boolean;
}

/** What an alias stands for, or what `submodule foreach` runs. */
export function innerCommand({ verb, rest, settings }: GitCommand, aliases: Aliases): Inner | undefined {
  if (verb === 'submodule') {
    const at = rest.findIndex(({ text }) => text === 'foreach');
    const words = at < 0 ? [] : readOptions(rest.slice(at + 1), '', true).operands.map(({ text }) => text);
    const script = words.length === 1 ? words.join('') : words.map(shellQuote).join(' ');
    return script ? { script, isAlias: false, byShell: true } : undefined;
  }
  if (isGitsOwn(verb)) return undefined;
  const key = `alias.${verb.toLowerCase()}=`;
  const given = settings.findLast(({ text }) => text.toLowerCase().startsWith(key))?.text.slice(key.length);
  const text = given ?? aliases.get(verb.toLowerCase());
  if (text === undefined) return undefined;
  const byShell = text.startsWith('!');
  return { script: `${byShell ? text.slice(1) : `git ${text}`} "$@"`, isAlias: true, byShell };
}
