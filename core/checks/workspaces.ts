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

/** npm announces each script, with the package's name if it has a version. A package that failed is named afterwards. */
function fromNpm(lines: string[]): Part[] {
  let current: Part = { name: '', lines: [] };
  const parts = [current];
  for (const [at, line] of lines.entries()) {
    const [banner, name = '', event = ''] = /^> (?:(@?[^@\s]+)@\S* )?([\w:.-]+)(?: [/A-Z].*)?$/.exec(line) ?? [];
    const text = banner && !lines[at - 1] && /^> (.+)/.exec(lines[at + 1] ?? '')?.[1];
    if (text) {
      // A `pretest` that fails keeps the script itself from running.
      current = { name, lines: [], script: event.startsWith('pre') ? `${text} && next` : text };
      parts.push(current);
    }
    current.lines.push(line);
    const blamed = /^npm (?:error|ERR!) +(?:in )?workspace:? (@?[^@\s]+)/.exec(line)?.[1];
    if (blamed && [blamed, ''].includes(current.name)) Object.assign(current, { name: blamed, failed: true });
    else if (blamed) parts.push({ name: blamed, lines: [], failed: true });
  }
  return parts;
}

/** pnpm puts the package's folder and the script's name before each line. */
function fromPnpm(whole: Part): Part[] {
  const rest: Part = { ...whole, lines: [] };
  const parts = new Map<string, Part>();
  for (const line of whole.lines) {
    const [, prefix = '', name = '', sign, text = ''] = /^((\S+) \S+?)([$:])(?: (.*)|$)/.exec(line) ?? [];
    if (sign === '$') parts.set(prefix, { name, script: text, lines: parts.get(prefix)?.lines ?? [] });
    const owner = parts.get(prefix);
    if (owner && text === 'Failed') owner.failed = true;
    if (owner) owner.lines.push(text);
    else rest.lines.push(line);
  }
  return [rest, ...parts.values()];
}

export const byPackage = (lines: string[], ownName: unknown): Part[] =>
  fromNpm(lines)
    .flatMap(fromPnpm)
    .map((part) => (part.name === ownName ? { ...part, name: '' } : part));
