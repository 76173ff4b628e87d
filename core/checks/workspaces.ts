/** The part of an output that one package of a workspace printed. */
export interface Part {
  /** Empty for the folder in which the command ran. */
  name: string;
  lines: string[];
  /** The script that the package manager said it ran there. */
  script?: string;
  /** The package manager said that it failed. */
  failed?: boolean;
}

/** The words with which pnpm, Yarn, Turborepo, Nx and Lerna give up before every package has had its turn. */
const GIVES_UP = /ERR_PNPM_RECURSIVE_\w+_FIRST_FAIL|^yarn workspaces |^ ?ERROR +run failed|^ *NX |^lerna ERR!/;

export const gaveUp = (lines: string[]): boolean => lines.some((line) => GIVES_UP.test(line));

/** npm heads each package's output with its name. pnpm puts the package's folder before each line. */
export function byPackage(lines: string[], ownName: unknown): Part[] {
  const parts = new Map<string, Part>();
  const part = (given: string): Part => {
    const name = given === ownName ? '' : given;
    const found = parts.get(name) ?? { name, lines: [] };
    parts.set(name, found);
    return found;
  };
  const prefixes = new Map<string, Part>();
  let current = part('');
  lines.forEach((line, at) => {
    const [, named, script = ''] = /^> (@?[^@\s]+)@\S* (\S+)/.exec(line) ?? [];
    if (named && lines[at + 1]?.startsWith('> ')) {
      current = part(named);
      // Until the script itself is announced, a `pretest` that failed has kept it from running.
      if (!current.script || current.script.endsWith(' && next'))
        current.script = `${lines[at + 1]?.slice(2)}${script.startsWith('pre') ? ' && next' : ''}`;
    }
    const [, prefix = '', folder = '', sign, rest = ''] = /^((\S+) \S+?)([$:])(?: (.*)|$)/.exec(line) ?? [];
    if (sign === '$') prefixes.set(prefix, Object.assign(part(folder), { script: rest }));
    const owner = prefixes.get(prefix);
    if (owner && rest === 'Failed') owner.failed = true;
    if (owner) owner.lines.push(rest);
    else current.lines.push(line);
    const blamed = /^npm (?:error|ERR!) +(?:in )?workspace:? (@?[^@\s]+)/.exec(line)?.[1];
    if (blamed) (parts.get(blamed) ?? part(blamed)).failed = true;
  });
  return [...parts.values()];
}
