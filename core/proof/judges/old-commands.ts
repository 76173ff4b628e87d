import { type Command, forEachChild, parse, type SyntaxNode } from 'unbash';
import { inScope } from '../../plans/scope.ts';
import { isJudge, isSettings } from './names.ts';
import { type Parted, pathsOf } from './parting.ts';
import { type Selection, selectionOf } from './selectors.ts';
import { onlyRead, runsTests, stepsIn, wordsIn } from './steps.ts';

/** A new test is not run with the old judges. A new script is, since it may run old tests. */
export const mayRunOldTests = (path: string): boolean => !isJudge(path) || path.endsWith('.sh');

type Cut = { pos: number; end: number; text: string };

const skip = ({ pos, end }: { pos: number; end: number }): Cut[] => [{ pos, end, text: 'true' }];
const applied = (cuts: Cut[], command: string) =>
  cuts.reduceRight((line, { pos, end, text }) => line.slice(0, pos) + text + line.slice(end), command);

function runnersIn(node: SyntaxNode): Command[] {
  if (node.type === 'Command') return stepsIn(node).some(runsTests) ? [node] : [];
  const found: Command[] = [];
  forEachChild(node, (child) => void found.push(...runnersIn(child)));
  return found;
}

/** For each test runner in a command, the command without the others. */
export function eachRunnerAlone(command: string): string[] {
  const runners = runnersIn(parse(command));
  return runners.map((kept) => applied(runners.filter((each) => each !== kept).flatMap(skip), command));
}

/**
 * A command as it applies to the old judges. Whatever only asks for the new ones is taken out: a search for a new
 * case in a test file or in a runner's output, or the name of a new test. That would fail, and mean nothing.
 */
export function forOldJudges(command: string, parted: Parted): string {
  const { files, oldEntries } = parted;
  const changed = files.filter(({ changesJudges }) => changesJudges);
  const added = pathsOf(
    changed.filter(({ from, path, parts }) => !from && !parts && !isSettings(path) && !mayRunOldTests(path)),
  );
  const names = ({ places }: Selection, paths: string[]) => paths.some((path) => inScope(places, path));
  const isNewCase = ({ places, test }: Selection) =>
    Boolean(test) &&
    changed.some(({ path, oldText }) => places.includes(path) && !oldText.split(/\W+/).includes(test ?? ''));
  const isOnlyNew = (each: Selection) =>
    isNewCase(each) || (names(each, added) && !names(each, [...oldEntries.keys()]));
  const selections = (node: SyntaxNode) => wordsIn(node).map((word) => selectionOf(parted, word));
  const onlyReads = (node: SyntaxNode) => onlyRead(stepsIn(node));

  function withoutNewTests(node: Command): Cut[] {
    const words = [node.name, ...node.args].flatMap((word) => (word?.type === 'Word' ? word : []));
    const chosen = words.flatMap(({ value, pos, end }, at) => {
      const previous = words[at - 1];
      const selection = selectionOf(parted, value, previous?.value);
      const isTarget = previous?.value === '--test' && selection.places.some((place) => place.endsWith('.rs'));
      const isPath = at > 0 && (isTarget || selection.places.some((place) => /[./]/.test(place)));
      return value === 'test' ? [] : { ...selection, isPath, pos: isTarget ? previous.pos : pos, end, text: '' };
    });
    const gone = chosen.filter(isOnlyNew);
    if (!gone.length || node.name?.value === 'cd') return [];
    const oldJudges = [...oldEntries.keys()].filter(isJudge);
    const hasOthers = chosen.some((each) => each.isPath && !gone.includes(each) && names(each, oldJudges));
    return hasOthers && stepsIn(node).some(runsTests) ? gone : skip(node);
  }

  function cutsIn(node: SyntaxNode): Cut[] {
    const cuts: Cut[] = [];
    if (node.type !== 'Pipeline' && node.type !== 'Command' && node.type !== 'TestCommand') {
      forEachChild(node, (child) => void cuts.push(...cutsIn(child)));
      return cuts;
    }
    if (onlyReads(node)) return selections(node).some((each) => names(each, pathsOf(changed))) ? skip(node) : [];
    if (node.type === 'Command') return withoutNewTests(node);
    const [first, ...rest] = node.type === 'Pipeline' && !node.prefixes.length ? node.commands : [];
    if (first && stepsIn(first).some(runsTests) && rest.every(onlyReads))
      return [...cutsIn(first), { pos: first.end, end: node.end, text: '' }];
    return selections(node).some(isOnlyNew) ? skip(node) : [];
  }

  return applied(cutsIn(parse(command)), command);
}
