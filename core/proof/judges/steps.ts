import { posix } from 'node:path';
import { forEachChild, type SyntaxNode } from 'unbash';
import { literal, wordSet } from '../../shell/values.ts';
import { unwrap } from '../../shell/wrappers.ts';

/** One program that a command line runs, with `npx`, `env` and the like taken off. */
export interface Step {
  /** As it was written, which may be a path. */
  program: string;
  /** Without its folder. */
  name: string;
  args: string[];
  /** Something else looks at what it prints. */
  isWatched: boolean;
}

export const TEST_RUNNERS = wordSet(
  'vitest jest mocha ava tap tape uvu pytest pytest-3 py.test unittest rspec bats phpunit',
);
const READERS = wordSet('grep egrep fgrep rg cat head tail wc test [ ls awk sed jq tr cut sort uniq find');
/** These pass output on, and have no opinion of it. */
const RELAYS = wordSet('tee tail head cat');

function stepOf(words: string[], isWatched: boolean): Step {
  const [program = '', ...args] = words;
  const name = posix.basename(program);
  const inner = unwrap(name, args.map(literal))?.command.map(({ text }) => text);
  return inner?.length ? stepOf(inner, isWatched) : { program, name, args, isWatched };
}

const isRelay = (node: SyntaxNode) => node.type === 'Command' && RELAYS.has(node.name?.value ?? '');

export function stepsIn(node: SyntaxNode, isWatched = false): Step[] {
  if (node.type === 'Pipeline')
    return node.commands.flatMap((each, at) => stepsIn(each, isWatched || !node.commands.slice(at + 1).every(isRelay)));
  const steps: Step[] = [];
  if (node.type === 'Command' && node.name) {
    const words = [node.name, ...node.args].map((word) => (word.type === 'Word' ? word.value : word.text));
    const isSaved = node.redirects.some(
      (each) => each.type === 'Redirect' && /^>>?$/.test(each.operator) && each.target?.value !== '/dev/null',
    );
    steps.push(stepOf(words, isWatched || isSaved));
  }
  const isCaptured = node.type === 'CommandExpansion' || node.type === 'ProcessSubstitution';
  forEachChild(node, (child) => void steps.push(...stepsIn(child, isWatched || isCaptured)));
  return steps;
}

/** Every word of a command line, the targets of its redirections included. */
export function wordsIn(node: SyntaxNode): string[] {
  const words = node.type === 'Word' ? [node.value] : [];
  forEachChild(node, (child) => void words.push(...wordsIn(child)));
  return words;
}

/** They look at files, and run none of the project's code. */
export const onlyRead = (steps: Step[]): boolean => steps.every(({ name }) => READERS.has(name));

/** The same, for a whole check, which may also move about and say things. */
export const runsNoCode = (steps: Step[]): boolean =>
  onlyRead(steps.filter(({ name }) => !/^(?:cd|exit|echo|printf|true|false|set)$/.test(name)));

export const runsTests = ({ name, args }: Step): boolean =>
  TEST_RUNNERS.has(name) ||
  args.includes('--test') ||
  (/^(?:npm|pnpm|yarn|bun|deno|go|cargo|make)$/.test(name) && args.some((arg) => /^test(?::|$)/.test(arg)));
