import { homedir } from 'node:os';
import type { SyntaxNode } from 'unbash';
import { locate } from '../project.ts';
import { isInside, realPath } from '../storage/paths.ts';
import { addWrite, type Effects } from './effects.ts';
import { readGit, splitGit } from './git.ts';
import { type Aliases, innerCommand } from './git-aliases.ts';
import { inlineWrites } from './inline-code.ts';
import { madeByMktemp, outputOf, readFd, readFind, readXargs, type Search } from './listers.ts';
import { mentions, readOptions } from './options.ts';
import { hijacks, isReadOnly } from './read-only.ts';
import { changeFolder, currentFolder, fork, type Scope } from './scope.ts';
import { readAwk, readSed } from './stream-editors.ts';
import { byName, content, literal, removed, type Stream, type Target, unknown, type Value } from './values.ts';
import { unwrap } from './wrappers.ts';
import { writesOf } from './writers.ts';

/** What one simple command does, given its expanded words. */

export interface Walker {
  effects: Effects;
  aliases: Aliases;
  node(node: SyntaxNode, scope: Scope, input: Stream): Stream;
  source(text: string, scope: Scope): Stream;
  /** Throws once the analysis has taken too many steps. */
  step(count?: number): void;
}

interface Call {
  name: string;
  args: Value[];
  input: Stream;
  scope: Scope;
  walker: Walker;
}

const write = ({ walker, scope }: Call, targets: Target[]) => {
  for (const target of targets) addWrite(walker.effects, scope.folders, target);
};
const markActive = ({ walker, name }: Call, label = name) => void walker.effects.active.push(label);

function withArguments(scope: Scope, args: Value[], first: number): Scope {
  for (const [index, arg] of args.slice(0, 10).entries()) scope.variables.set(`${index + first}`, [arg]);
  scope.variables.set('@', args.slice(1 - first));
  return scope;
}

function moveTo({ walker, scope }: Call, to: Value): void {
  const made = (folder: string) =>
    madeByMktemp(folder) || walker.effects.writes.some(({ path }) => isInside(realPath(folder), path));
  changeFolder(scope, to, made);
}

function shell(call: Call): Stream {
  const options = readOptions(call.args, '-o -O', true);
  const [script, ...args] = options.has('-c') ? options.operands : [];
  const text = script?.text ?? (options.operands.length ? undefined : call.input.text);
  if (text === undefined || script?.unknown) markActive(call);
  return text === undefined ? {} : call.walker.source(text, withArguments(fork(call.scope), args, 0));
}

function search(call: Call, { paths, commands, deletes, outputs }: Search): Stream {
  if (deletes) markActive(call, 'find -delete');
  write(call, [...(deletes ? removed(paths) : []), ...content(outputs)]);
  for (const command of commands) runCommand(command, {}, fork(call.scope), call.walker);
  return commands.length ? {} : { paths };
}

function git(call: Call): Stream {
  const { args, scope, walker } = call;
  const command = splitGit(args);
  const label = ['git', ...args.map(({ text }) => text)].join(' ');
  const there = () => {
    const inner = fork(scope);
    moveTo({ ...call, scope: inner }, command.folder);
    if (command.gitDir) inner.variables.set('GIT_DIR', [command.gitDir]);
    if (command.workTree) inner.variables.set('GIT_WORK_TREE', [command.workTree]);
    return inner;
  };
  const inner = innerCommand(command, walker.aliases);
  if (inner) {
    if (inner.byShell || command.settings.length) markActive(call, label);
    const output = walker.source(inner.script, withArguments(there(), command.rest, 1));
    if (inner.isAlias) return output;
  }
  const { readOnly, calls, writes } = readGit(command, label, scope);
  if (!readOnly) markActive(call, label);
  walker.effects.git.push(...calls);
  write(call, writes);
  const folder = mentions(args, /^--show-toplevel$/) ? currentFolder(there()) : undefined;
  return folder && !folder.unknown ? { paths: [literal(locate(folder.text).checkout)] } : outputOf('git', args, {});
}

const streamEditor = (read: typeof readSed) => (call: Call) => {
  const { writes, opaque } = read(call.args);
  if (opaque) markActive(call);
  write(call, writes);
};

// biome-ignore lint/suspicious/noConfusingVoidType: most of these print nothing that a later command could use
const SPECIAL = byName<(call: Call) => Stream | void>({
  'cd pushd': (call) => {
    const [to = literal(homedir())] = readOptions(call.args).operands;
    moveTo(call, to.text === '-' ? (call.scope.variables.get('OLDPWD')?.[0] ?? unknown('-')) : to);
  },
  popd: (call) => moveTo(call, call.scope.variables.get('OLDPWD')?.[0] ?? unknown('popd')),
  pwd: ({ scope }) => ({ paths: [currentFolder(scope)] }),
  'export declare local readonly typeset': () => {},
  unset: ({ args, scope }) => {
    for (const { text } of args) scope.variables.delete(text);
  },
  read: ({ args, input, scope }) => {
    const names = readOptions(args, '-d -n -p -t -u').operands;
    for (const { text } of names)
      scope.variables.set(text, (names.length === 1 && input.paths) || [unknown(`$${text}`)]);
  },
  'sh bash zsh dash ksh': shell,
  'eval trap': (call) => {
    if (call.args.some((arg) => arg.unknown)) markActive(call);
    const code = call.name === 'trap' ? call.args.slice(0, 1) : call.args;
    return call.walker.source(code.map(({ text }) => text).join(' '), call.scope);
  },
  'find gfind': (call) => search(call, readFind(call.args)),
  'fd fdfind': (call) => search(call, readFd(call.args)),
  'xargs parallel': ({ args, input, scope, walker }) => {
    for (const command of readXargs(args, input)) runCommand(command, {}, fork(scope), walker);
  },
  git,
  'sed gsed': streamEditor(readSed),
  'awk gawk mawk': streamEditor(readAwk),
});

export function runCommand([program, ...args]: Value[], input: Stream, scope: Scope, walker: Walker): Stream {
  if (!program) return {};
  walker.step(1 + args.length / 10);
  const name = (program.text.split(/[\\/]/).at(-1) ?? '').replace(/\.exe$|(?<=.)@[\w.^~-]+$/, '');
  const call: Call = { name, args, input, scope, walker };
  // A project's own `./ls` is not the system's.
  if (program.unknown || !/^(?:(?:\/usr(?:\/local)?|\/opt\/homebrew)?\/s?bin\/)?[^/]*$/.test(program.text))
    markActive(call, program.text);

  const body = scope.functions.get(program.text);
  if (body) return walker.node(body, withArguments(scope, args, 1), input);
  const special = SPECIAL.get(name);
  if (special) return special(call) ?? {};
  const wrapped = unwrap(name, args);
  if (wrapped) {
    if (wrapped.active || wrapped.assignments.some(({ text }) => hijacks(text.split('=')[0] ?? ''))) markActive(call);
    const inner = wrapped.folder || wrapped.assignments.length ? fork(scope) : scope;
    for (const each of wrapped.assignments) {
      const [variable = '', text = ''] = each.text.split(/=(.*)/s);
      inner.variables.set(variable, [{ ...each, text }]);
    }
    if (wrapped.folder) moveTo({ ...call, scope: inner }, wrapped.folder);
    return runCommand(wrapped.command, input, inner, walker);
  }
  if (!isReadOnly(name, args)) markActive(call);
  write(call, inlineWrites(name, args, input) ?? writesOf(name, args));
  return outputOf(name, args, input);
}
