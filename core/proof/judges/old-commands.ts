import { posix } from 'node:path';
import { type Command, forEachChild, parse, type SyntaxNode } from 'unbash';
import { inScope } from '../../plans/scope.ts';
import { isJudge, isSettings } from './names.ts';
import { type Parted, pathsOf } from './parting.ts';
import { onlyRead, runsTests, stepsIn, wordsIn } from './steps.ts';

/** A new test is not run with the old judges. A new script is, since it may run old tests. */
export const mayRunOldTests = (path: string): boolean => !isJudge(path) || path.endsWith('.sh');

type Cut = { pos: number; end: number; text: string };

/**
 * A command as it applies to the old judges. Whatever only asks for the new ones is taken out: a search for a new
 * case in a test file or in a runner's output, or the name of a new test file. That would fail, and mean nothing.
 */
export function forOldJudges(command: string, { files, reach, oldEntries }: Parted): string {
  const changed = files.filter(({ changesJudges }) => changesJudges);
  const added = pathsOf(
    changed.filter(({ from, path, parts }) => !from && !parts && !isSettings(path) && !mayRunOldTests(path)),
  );
  const names = (word: string, paths: string[]) => {
    const places = [...reach.folders].map((folder) => posix.join(folder, word.replace(/::.*/s, '')));
    return /^[^-]/.test(word) && paths.some((path) => inScope(places, path));
  };
  const isOnlyNew = (word: string) => names(word, added) && !names(word, [...oldEntries.keys()]);
  const isOldJudge = (word: string) => names(word, [...oldEntries.keys()].filter(isJudge)) && /[./]/.test(word);
  const onlyReads = (node: SyntaxNode) => onlyRead(stepsIn(node));
  const skip = ({ pos, end }: { pos: number; end: number }): Cut[] => [{ pos, end, text: 'true' }];

  function withoutNewTests(node: Command): Cut[] {
    const words = [node.name, ...node.args].flatMap((word) => (word?.type === 'Word' ? word : []));
    const gone = words.filter(({ value }) => value !== 'test' && isOnlyNew(value));
    if (!gone.length || node.name?.value === 'cd') return [];
    const hasOthers = stepsIn(node).some(runsTests) && words.slice(1).some(({ value }) => isOldJudge(value));
    return hasOthers ? gone.map(({ pos, end }) => ({ pos, end, text: '' })) : skip(node);
  }

  function cutsIn(node: SyntaxNode): Cut[] {
    const cuts: Cut[] = [];
    if (node.type !== 'Pipeline' && node.type !== 'Command' && node.type !== 'TestCommand') {
      forEachChild(node, (child) => void cuts.push(...cutsIn(child)));
      return cuts;
    }
    if (onlyReads(node)) return wordsIn(node).some((word) => names(word, pathsOf(changed))) ? skip(node) : [];
    if (node.type === 'Command') return withoutNewTests(node);
    const [first, ...rest] = node.type === 'Pipeline' && !node.prefixes.length ? node.commands : [];
    if (first && stepsIn(first).some(runsTests) && rest.every(onlyReads))
      return [...cutsIn(first), { pos: first.end, end: node.end, text: '' }];
    return wordsIn(node).some(isOnlyNew) ? skip(node) : [];
  }

  const cuts = cutsIn(parse(command));
  return cuts.reduceRight((line, { pos, end, text }) => line.slice(0, pos) + text + line.slice(end), command);
}
