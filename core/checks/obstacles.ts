import { isAbsolute, resolve } from 'node:path';
import { forEachChild, parse, type SyntaxNode } from 'unbash';
import { cannotFail } from '../shell/cannot-fail.ts';
import { isInside } from '../storage/paths.ts';
import { codeSpan, listOf, oneLine } from '../text/format.ts';
import type { Results } from './results.ts';

/** Tells a command that could not run from one that ran and failed. */

export interface Facts {
  command: string;
  folder: string;
  exitCode: number | null;
  output: string;
  /** The programs that the check's own shell looked for in vain, whatever became of its complaint. */
  unfound: string[];
  results: Pick<Results, 'tested' | 'failures' | 'strays'>;
}

/** How shells, and programs that start others, say that one is missing. `by` is who says so. */
const COMPLAINTS = [
  /^(?<by>[^:]+): (?:(?:eval: )?(?:line )?\d+: )?(?:exec: )?(?<name>[^\s:]+): (?:command )?not found$/,
  /^(?<by>[^:]+): (?:line )?\d+: (?<name>[^:]*\/[^:]+): (?:No such file or directory|not found|cannot execute: required file not found)$/,
  /^(?<by>\S*\b(?:env|xargs|make(?:\[\d+\])?)): ['‘]?(?<name>[^\s:'’]+)['’]?: (?:No such file or directory|Command not found)$/,
  /^(?<by>timeout|nohup): failed to run command ['‘](?<name>.+)['’]: No such file/,
  /^(?:(?<by>\w+): )?command not found: (?<name>\S+)$/,
];

/** How a launcher says that the tool it was asked for is not installed. Each counts if the command names the launcher. */
const LAUNCHERS: [launcher: RegExp, says: RegExp][] = [
  [/\bnpx\b|\bnpm (?:exec|x)\b/, /canceled due to missing packages and no YES option: \["(.+?)(?:@[^@"]*)?"/],
  [
    /\bnpx\b|\bnpm (?:exec|x)\b/,
    /^npm (?:error|ERR!) (?:404 Not Found - GET|(?:network )?request to) \S+\/([^\s/]+) /m,
  ],
  [/\bpnpm\b|\byarn\b/, /Command "(.+)" not found/],
  [/\bcargo\b/, /^error: no such (?:sub)?command: `(.+)`/m],
  [/\bcargo\b/, /^error: '(cargo-\w+)' is not installed/m],
  [/\buvx?\b/, /^error: Failed to spawn: `(.+)`/m],
  [/\bpoetry\b/, /^Command not found: (\S+)/m],
  [/\bbundle\b/, /Could not find (?:gem ')?([\w-]+).* (?:in locally installed gems|in any of the sources)/],
  [
    /\bnode\b/,
    /^Error: Cannot find module '.*node_modules[\\/](.+)'\n(?:(?!Require stack).*\n)*? +requireStack: \[\]/m,
  ],
];

/** `python -m NAME` may also be the module that a task is to write. These never are. */
const PYTHON_TOOLS =
  /python[\d.]*(?:\.exe)?: No module named '?(pytest|mypy|ruff|black|flake8|pylint|pyright|isort|tox|nox|nose2|coverage|pip|build|django|sphinx)'?$/m;

/** Options that only a plugin of pytest knows. */
const PYTEST_PLUGINS = Object.entries({ cov: '--cov', xdist: '-n|--numprocesses', timeout: '--timeout' });

const missingPlugin = (output: string) =>
  PYTEST_PLUGINS.flatMap(([name, options]) =>
    new RegExp(`: error: unrecognized arguments:.* (?:${options})\\b.*\\n +inifile:`).test(output)
      ? `pytest-${name}`
      : [],
  )[0];

const INSTALLED = /(?:^|\/)(?:node_modules|\.?venv|\.tox|vendor)\//;

const install = (name: string) =>
  `${codeSpan(oneLine(name))} was not found. Install it or the project's dependencies, or change the command to use what is installed.`;

/** The programs in `a || b` whose place another program takes. `|| true` takes no place. */
function withFallback(node: SyntaxNode, found = new Set<string>()): Set<string> {
  const nameOf = (each?: SyntaxNode) => (each?.type === 'Command' ? each.name?.value : undefined);
  if (node.type === 'AndOr') {
    node.operators.forEach((operator, at) => {
      const [first, next] = [nameOf(node.commands[at]), nameOf(node.commands[at + 1])];
      if (operator === '||' && first && next && !/^(?:true|false|:|echo|printf|exit|return|test|\[)$/.test(next))
        found.add(first);
    });
  }
  forEachChild(node, (child) => void withFallback(child, found));
  return found;
}

/** The command, and the scripts that a package manager announced on its way. */
const asked = ({ command, output }: Facts) =>
  [command, ...(output.match(/^(?:>|(?:\S+ \S+)?\$) .*/gm) ?? [])].join('\n');

/** The complaints that are about the check itself, and not a test's own words. */
function complainedOf(facts: Facts): string[] {
  const { exitCode, output, results } = facts;
  const text = asked(facts);
  const words = new Set(text.split(/[\s;&|()`'"]+/));
  const endedIt = exitCode === 127 || /^g?make(?:\[\d+\])?: \*\*\* .* Error 127$/m.test(output);
  return output.split('\n').flatMap((printed) => {
    if (printed.length > 500 || !/not found|No such file/.test(printed)) return [];
    const line = printed.replace(/^\S+ [\w:-]+: (?=\S*sh: )/, '');
    const { by = '', name } = COMPLAINTS.map((pattern) => pattern.exec(line)?.groups).find(Boolean) ?? {};
    if (!name || facts.command.includes(line)) return [];
    const isNamed = words.has(name) || (name.includes(' ') && text.includes(name));
    const inNamedScript = exitCode === 0 && by.includes('.') && words.has(by);
    const byShell = /sh$|\b(?:env|xargs|make|timeout|nohup|bundler)\b|^$/.test(by) || /: (?:line )?\d+: /.test(line);
    return byShell && !results.failures.length && (isNamed || endedIt || (inNamedScript && !results.tested))
      ? [name]
      : [];
  });
}

function missingProgram(facts: Facts): string | undefined {
  const { command, folder, exitCode } = facts;
  const replaced = withFallback(parse(command));
  const isOwnFile = (name: string) =>
    name.includes('/') && !INSTALLED.test(name) && (!isAbsolute(name) || isInside(folder, resolve(name)));
  const names = [...facts.unfound, ...complainedOf(facts)].filter((name) => !replaced.has(name));
  // A missing script of the project's own may be the task. Then it is a failure, though never a pass.
  return names.find((name) => exitCode === 0 || !isOwnFile(name));
}

function missingTool(facts: Facts): string | undefined {
  const { output, results } = facts;
  if (results.failures.length) return undefined;
  const text = asked(facts);
  const refusals = LAUNCHERS.map(([launcher, says]) => (launcher.test(text) ? says.exec(output)?.[1] : undefined));
  return PYTHON_TOOLS.exec(output)?.[1] ?? missingPlugin(output) ?? refusals.find(Boolean);
}

/** The cause and the fix, or undefined if the exit code can be believed. */
export function obstacleIn(facts: Facts): string | undefined {
  const missing = missingProgram(facts) ?? missingTool(facts);
  if (missing) return install(missing);
  const { strays, failures } = facts.results;
  if (facts.exitCode === 0 && failures.length && !facts.command.includes('||') && cannotFail(facts.command))
    return `Tests failed, and the command hides that: its exit code is that of its last part. Take out what follows the runner.`;
  if (facts.exitCode === 0 || !strays.length || failures.length) return undefined;
  return `Every failure comes from another worktree, ${listOf(strays.map(codeSpan))}, whose tests the runner picked up. Name this checkout's test folder in the command, or exclude the worktrees in the runner's configuration.`;
}
