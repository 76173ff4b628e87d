import {
  type AndOr,
  type Assignment,
  type Command,
  forEachChild,
  type ParsedScript,
  parse,
  type Redirection,
  type SyntaxNode,
} from 'unbash';
import { explain, Refusal } from '../errors.ts';
import { runCommand, type Walker } from './commands.ts';
import { addWrite, type Effects } from './effects.ts';
import type { Aliases } from './git-aliases.ts';
import { hijacks } from './read-only.ts';
import { fork, join, type Scope, startingScope, widen } from './scope.ts';
import { type Stream, unknown, type Value } from './values.ts';
import { type Expander, expandParts, expandWord } from './words.ts';

/** Walks a command line's syntax tree in the order that the shell would run it, following `cd` and variables. */

const MAX_STEPS = 20_000;

const expanderFor = (scope: Scope, walker: Walker): Expander => ({
  scope,
  substitute: (script) => (script ? walker.node(script, fork(scope), {}) : {}),
  visit: (part) => forEachChild(part, (child) => void walker.node(child, fork(scope), {})),
});

/** Takes in the writes, and gives what the command then reads. */
function redirect(redirections: readonly Redirection[], input: Stream, scope: Scope, walker: Walker): Stream {
  const expander = expanderFor(scope, walker);
  let stream = input;
  for (const each of redirections) {
    if (each.type === 'HereDoc') {
      const { parts, text } = each.body;
      stream = { text: parts ? expandParts(parts, true, expander)[0]?.text : text };
      continue;
    }
    const targets = each.target ? expandWord(each.target, expander, true) : [];
    if (each.type === 'HereString') stream = { text: targets[0]?.text };
    else if (each.operator === '<') stream = {};
    else if (each.operator !== '<&' && !(each.operator === '>&' && /^(\d+-?|-)$/.test(targets[0]?.text ?? ''))) {
      for (const path of targets) addWrite(walker.effects, scope.folders, { path, content: true });
    }
  }
  return stream;
}

function assign({ name, value, append, index }: Assignment, into: Scope, expander: Expander, walker: Walker): Value {
  const words = value.type === 'Word' ? [value] : value.elements;
  const values = words.flatMap((word) => expandWord(word, expander, true));
  if (hijacks(name)) walker.effects.active.push(`${name}=…`);
  into.variables.set(name, append || index || value.type !== 'Word' ? [unknown(`$${name}`)] : values);
  return { ...values[0], text: `${name}=${values[0]?.text ?? ''}` };
}

function simpleCommand(command: Command, input: Stream, scope: Scope, walker: Walker): Stream {
  const expander = expanderFor(scope, walker);
  const words = [...(command.name ? [command.name] : []), ...command.args];
  const argv = words.flatMap((word) =>
    word.type === 'Word' ? expandWord(word, expander) : assign(word, scope, expander, walker),
  );
  const stream = redirect(command.redirects, input, scope, walker);
  const assignments = command.prefix.filter((item) => item.type === 'Assignment');
  // `A=1 command` sets A for that command alone, which matters only to a shell that it starts.
  const own = command.name && assignments.length && command.name.value !== 'read' ? fork(scope) : scope;
  for (const assignment of assignments) assign(assignment, own, expander, walker);
  return runCommand(argv, stream, own, walker);
}

function perhaps(node: SyntaxNode, input: Stream, scope: Scope, walker: Walker): void {
  const branch = fork(scope);
  walker.node(node, branch, input);
  join(scope, branch);
}

function andOr({ commands, operators }: AndOr, input: Stream, scope: Scope, walker: Walker): void {
  for (const [index, command] of commands.entries()) {
    if (operators[index - 1] !== '||') walker.node(command, scope, input);
    else if (command.type === 'Command' && /^(exit|return)$/.test(command.name?.value ?? '')) {
      walker.node(command, scope, input);
      scope.fallback = [];
    } else {
      widen(scope, scope.fallback);
      perhaps(command, input, scope, walker);
    }
  }
}

function requireParsed(script: ParsedScript): void {
  const [error] = script.errors ?? [];
  if (error) throw new Refusal(`it is not valid shell (${error.message})`);
}

function walk(node: SyntaxNode, scope: Scope, input: Stream, walker: Walker): Stream {
  walker.step();
  switch (node.type) {
    case 'Command':
      return simpleCommand(node, input, scope, walker);
    case 'Script':
    case 'CompoundList': {
      if (node.type === 'Script') requireParsed(node);
      const outputs = node.commands.map((statement) => walker.node(statement, scope, input));
      return (outputs.length === 1 && outputs[0]) || {};
    }
    case 'Statement': {
      const output = walker.node(node.command, node.background ? fork(scope) : scope, input);
      widen(scope, scope.fallback.splice(0));
      return output;
    }
    case 'Pipeline':
      return node.commands.reduce(
        (stream, command) => walker.node(command, node.commands.length > 1 ? fork(scope) : scope, stream),
        input,
      );
    case 'Redirected':
      return walker.node(node.command, scope, redirect(node.redirects, input, scope, walker));
    case 'Subshell':
      return walker.node(node.body, fork(scope), input);
    case 'BraceGroup':
      return walker.node(node.body, scope, input);
    case 'AndOr':
      andOr(node, input, scope, walker);
      break;
    case 'Function':
      scope.functions = new Map(scope.functions).set(node.name.value, node.body);
      break;
    case 'For':
    case 'Select':
      for (const value of node.wordlist?.flatMap((word) => expandWord(word, expanderFor(scope, walker))) ?? [
        unknown('$@'),
      ]) {
        scope.variables.set(node.name.value, [value]);
        perhaps(node.body, input, scope, walker);
      }
      break;
    case 'While':
      walker.node(node.clause, scope, input);
      perhaps(node.body, input, scope, walker);
      break;
    default:
      // Conditions, cases, tests and words: any part of them may run.
      forEachChild(node, (child) => perhaps(child, input, scope, walker));
  }
  return {};
}

/** Never throws: what cannot be analysed comes back as `unreadable`. */
export function analyse(commandLine: string, cwd: string, aliases: Aliases = new Map()): Effects {
  const effects: Effects = { writes: [], unresolved: [], active: [], git: [] };
  let steps = 0;
  const walker: Walker = {
    effects,
    aliases,
    node: (node, scope, input) => walk(node, scope, input, walker),
    source: (text, scope) => walk(parse(text), scope, {}, walker),
    step(count = 1) {
      steps += count;
      if (steps > MAX_STEPS) throw new Refusal('it has too many parts to follow');
    },
  };
  try {
    walker.source(commandLine, startingScope(cwd));
  } catch (error) {
    effects.unreadable = error instanceof RangeError ? 'it is nested too deeply to follow' : explain(error);
  }
  return effects;
}
