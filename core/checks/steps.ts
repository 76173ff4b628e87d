import { join, resolve } from 'node:path';
import { type Command, parse, type SyntaxNode } from 'unbash';
import { readText, statOf } from '../storage/files.ts';
import { packageIn } from './package-scripts.ts';

/** Follows a command into package scripts, make targets and shell scripts, to learn what it runs one after another. */

/** Stands for what could not be followed, and may have stopped anywhere: a loop, a make target made by a pattern. */
export const UNKNOWN_STEP = '?';

/** These test nothing, so it does not matter whether they were reached. */
const CHORES = /^(?:cd|export|set|unset|source|\.|echo|printf|mkdir|rm|cp|exit|true|:|trap)$/;
const MAX_SCRIPTS = 40;

interface Place {
  folder: string;
  budget: { scripts: number };
}

const inScript = (text: string, place: Place): string[] =>
  place.budget.scripts-- > 0 ? inNode(parse(text), { ...place }) : [UNKNOWN_STEP];

function inPackageScript(args: string[], place: Place): string[] | undefined {
  const own = args.includes('--') ? args.slice(0, args.indexOf('--')) : args;
  if (own.some((arg) => /^(?:-ws?|--workspaces?|-r|--recursive|--filter|-F|--prefix|-C|--cwd|--dir)(?:=|$)/.test(arg)))
    return undefined;
  const [given = ''] = own.filter((arg) => !/^-|^run(?:-script)?$/.test(arg));
  const name = given === 't' ? 'test' : given;
  const { scripts } = packageIn(place.folder);
  if (!scripts.has(name)) return undefined;
  const passedOn = args.slice(args.indexOf(given) + 1).filter((arg) => /^-[\w=-]+$/.test(arg) && arg !== '--');
  const texts = [scripts.get(`pre${name}`), [scripts.get(name), ...passedOn].join(' '), scripts.get(`post${name}`)];
  return texts.flatMap((text) => (text ? inScript(text, place) : []));
}

function inMakeTarget(target: string, makefile: string, place: Place): string[] {
  const rules = [...makefile.matchAll(/^([^\s:=#][^:=\n]*):(?!=)([^\n#]*).*((?:\n(?:\t.*|#.*|$))*)/gm)];
  const [, , needs = '', recipe = ''] = rules.find(([, names]) => names?.split(/\s+/).includes(target)) ?? [];
  if (place.budget.scripts-- <= 0 || !(needs + recipe).trim()) return [UNKNOWN_STEP];
  const first = (needs.match(/\S+/g) ?? []).filter((need) => !statOf(join(place.folder, need))?.isFile());
  return [
    ...first.flatMap((need) => inMakeTarget(need, makefile, place)),
    ...recipe.split('\n').flatMap((line) => (line.trim() ? inScript(line.replace(/^[\s@+-]+/, ''), place) : [])),
  ];
}

function inMake(args: string[], place: Place): string[] {
  const makefile = (readText(join(place.folder, 'Makefile')) ?? '').replaceAll('\\\n', ' ');
  const targets = args.filter((arg) => !/^-|=|^\d+$/.test(arg));
  if (!targets.length || args.some((arg) => /^-[Cf]/.test(arg))) return [UNKNOWN_STEP];
  return targets.flatMap((target) => inMakeTarget(target, makefile, place));
}

function inShellFile(path: string, place: Place, isShell: boolean): string[] | undefined {
  const file = resolve(place.folder, path);
  const text = (statOf(file)?.size ?? 0) < 64_000 ? readText(file) : undefined;
  const isLauncher = file.includes('node_modules');
  return text && !isLauncher && (isShell || /^#!.*\b(?:ba|z)?sh\b/.test(text)) ? inScript(text, place) : undefined;
}

function inCommand(command: Command, place: Place): string[] {
  const name = command.name?.value;
  const args = command.args.map((arg) => (arg.type === 'Word' ? arg.value : arg.text));
  if (name === 'cd') place.folder = resolve(place.folder, args.at(-1) ?? '.');
  if (!name || CHORES.test(name)) return [];
  const itself = [[name, ...args].join(' ')];
  const [operand = ''] = args.filter((arg) => !arg.startsWith('-'));
  if (/^(?:npm|pnpm|yarn|bun)$/.test(name)) return inPackageScript(args, place) ?? itself;
  if (name === 'make') return inMake(args, place);
  if (/^(?:ba|z)?sh$/.test(name))
    return args.some((arg) => /^-\w*c$/.test(arg))
      ? inScript(operand, place)
      : (inShellFile(operand, place, true) ?? itself);
  return (name.includes('/') && inShellFile(name, place, false)) || itself;
}

function inNode(node: SyntaxNode | undefined, place: Place): string[] {
  switch (node?.type) {
    case 'Script':
    case 'CompoundList':
    case 'AndOr':
      return node.commands.flatMap((each) => inNode(each, place));
    case 'Statement':
      return node.background ? [] : inNode(node.command, place);
    case 'Pipeline':
      return inNode(node.commands[0], { ...place });
    case 'Subshell':
      return inNode(node.body, { ...place });
    case 'BraceGroup':
      return inNode(node.body, place);
    case 'Command':
      return inCommand(node, place);
    default:
      return [UNKNOWN_STEP];
  }
}

/** The programs that `command` runs in `folder`, in order, each with its arguments. */
export function stepsOf(command: string, folder: string): string[] {
  try {
    return inScript(command, { folder, budget: { scripts: MAX_SCRIPTS } });
  } catch {
    // A script that cannot be read is for the shell to complain of.
    return [UNKNOWN_STEP];
  }
}
