import { forEachChild, parse, type SyntaxNode } from 'unbash';
import { lines, shellQuote } from '../text/format.ts';
import { hostBinaries } from './host-environment.ts';

/** Builds the script that runs a command, and takes apart what that script prints. */

export interface Setting {
  shell: string;
  wrapper: string;
  /** Files to load first. */
  scripts: string[];
  /** Set after those, so that they cannot undo it. Undefined removes a variable. */
  env: NodeJS.ProcessEnv;
}

const [ENV_START, ENV_END, UNFOUND] = ['<<oh-my-claude:env', 'oh-my-claude:env>>', '<<oh-my-claude:unfound'];

/** The descriptor is a copy of the output, which no pipe, `$(…)` or `2>/dev/null` in the command diverts. */
const REPORT_UNFOUND = `[ -z "$BASH" ] || exec 19>&1; command_not_found_handle() { echo "${UNFOUND} $1>>" 2>/dev/null >&19; echo "$1: command not found" >&2; return 127; }`;

/** Otherwise Cargo ends at the first test binary that fails, and an old failure there would hide every later one. */
const CARGO_GOES_ON = `cargo() { case "$*" in *--no-fail-fast*) ;; test|'test '*) shift; set -- test --no-fail-fast "$@";; esac; command cargo "$@"; }`;

/** An older Claude Code is no ripgrep, and would take the pattern for a prompt. So each is asked first. */
const hostRipgrep = () =>
  `if [ -n "$BASH" ] && ! command -v rg >/dev/null; then for _rg in ${hostBinaries().map(shellQuote).join(' ')}; do ` +
  `case $(ARGV0=rg exec -a rg "$_rg" --version 2>/dev/null) in ripgrep*) rg() { (ARGV0=rg exec -a rg "$_rg" "$@"); }; break;; esac; done; fi`;

const insert = (script: string, places: number[], text: string) =>
  places.toSorted((a, b) => a - b).reduceRight((result, at) => result.slice(0, at) + text + result.slice(at), script);

/** `set -e` alone overlooks a failure in `a && b` or `! a`, so each statement is also made to exit. */
function strict(script: string): string {
  const statements = parse(script).commands.filter(({ background }) => !background);
  const ends = statements
    .filter(({ command }) => ['AndOr', 'Pipeline'].includes(command.type))
    .map(({ command }) => command.end);
  return `set -e; ${insert(script, ends, ' || exit $?')}`;
}

/** A command's own `PYTHONPATH=…` must not drop the folder that redirects editable installs. */
function keepPythonStart(script: string): string {
  const places: number[] = [];
  const visit = (node: SyntaxNode): void => {
    const isSetter = node.type === 'Command' && /^(?:env|export)$/.test(node.name?.value ?? '');
    const settings = node.type === 'Command' ? [...node.prefix, ...(isSetter ? node.args : [])] : [];
    for (const { pos } of settings) if (script.startsWith('PYTHONPATH=', pos)) places.push(pos + 'PYTHONPATH='.length);
    forEachChild(node, visit);
  };
  visit(parse(script));
  return insert(script, places, '"$OH_MY_CLAUDE_PYTHON_START":');
}

function exported([name, value]: [string, string | undefined], env: Setting['env']): string {
  if (value === undefined) return `unset ${shellQuote(name)}`;
  const start = name === 'PYTHONPATH' && env.OH_MY_CLAUDE_PYTHON_START;
  if (!start) return `export ${shellQuote(`${name}=${value}`)}`;
  return `case "$PYTHONPATH" in ${shellQuote(start)}*) ;; *) export PYTHONPATH=${shellQuote(start)}:"$PYTHONPATH";; esac`;
}

/** A hook's script may print, fail, change folder or set options. Only its variables and functions are wanted. */
function load({ scripts, env }: Setting): string[] {
  if (!scripts.length) return [];
  return [
    '_folder=$PWD',
    ...scripts.map((file) => `. ${shellQuote(file)} >/dev/null 2>&1`),
    'set +eux; cd "$_folder"',
    ...Object.entries(env).map((variable) => exported(variable, env)),
  ];
}

/**
 * The program and arguments that run `command`, which gets `args` as `"$@"`. A script of several lines stops at its first failure.
 * With a wrapper or scripts, it first prints its environment: that is the only way to learn which secrets to mask.
 */
export function shellCommand(command: string, setting: Setting, args: string[] = []): string[] {
  const { shell, wrapper, scripts, env } = setting;
  const script = env.OH_MY_CLAUDE_PYTHON_START ? keepPythonStart(command) : command;
  const listsVariables = Boolean(wrapper || scripts.length);
  const prelude = [
    // One stream keeps the lines in order. But Node makes its stderr non-blocking, which would fail the end of a pipe.
    (listsVariables || !/(?<!\|)\|(?!\|)/.test(command)) && 'exec 2>&1',
    listsVariables && `echo '${ENV_START}'; env -0 2>/dev/null || env; echo; echo '${ENV_END}'`,
    REPORT_UNFOUND,
    /\brg\b/.test(command) && hostRipgrep(),
    /\bcargo test\b/.test(command) && `if command -v cargo >/dev/null; then ${CARGO_GOES_ON}; fi`,
  ];
  const inner = lines(prelude.filter(Boolean).join('; '), command.includes('\n') ? strict(script) : script);
  const wrapped = wrapper
    ? `${wrapper} ${shellQuote(shell)} -c ${shellQuote(inner)}${args.length ? ' "$0" "$@"' : ''}`
    : inner;
  return [shell, '-c', lines(...load(setting), wrapped), shell, ...args];
}

function variablesIn(listing: string, given: NodeJS.ProcessEnv): Record<string, string> {
  // Where `env` has no -0, a line such as `abc==` is taken for the end of a key that has several lines.
  const entries = listing.includes('\0') ? listing.split('\0') : listing.trimEnd().split(/\n(?=[A-Za-z_]\w*=(?!=*$))/m);
  const variables = entries.map((entry) => entry.split(/=(.*)/s, 2));
  return Object.fromEntries(
    variables.filter(([name = '', value]) => value !== given[name] && !/^(_|PWD|OLDPWD|PATH|SHLVL)$/.test(name)),
  );
}

/** Parts what the script printed into the variables that it was supplied, the programs not found, and the output proper. */
export function separate(head: string, tail: string, env: NodeJS.ProcessEnv) {
  const listing = head.split(`${ENV_START}\n`)[1]?.split(`\n${ENV_END}`)[0] ?? '';
  const end = tail.indexOf(`${ENV_END}\n`);
  const printed = end < 0 ? (tail.split(ENV_START)[0] ?? '') : tail.slice(end + ENV_END.length + 1);
  const marks = new RegExp(`${UNFOUND} (.*)>>\n`, 'g');
  return {
    listed: head.includes(ENV_START),
    supplied: variablesIn(listing, { ...process.env, ...env }),
    unfound: [head, printed].flatMap((text) => [...text.matchAll(marks)].map(([, name = '']) => name)),
    output: printed.replace(marks, ''),
  };
}
