import { isTest } from './names.ts';
import { type ChangedFile, type Parted, pathsOf } from './parting.ts';
import { judgeTexts, type Part } from './parts.ts';
import { addsRunnerSettings } from './trees.ts';

/** Signs in a judge's text that it may ask less than it did. They only decide whether a trial is worth making. */

const IMPORT = /^(?:import|from|use)\b|\brequire\(/;
const SILENCER =
  /skip|ignore|xfail|exclude|only|todo|pending|focus|return|catch|except|rescue|mock|patch|\b[xf](?:it|test|describe)\b|\/\*/gi;
const FOCUS =
  /\b(?:it|test|describe|context|suite)\.only\b|(?<![\w.])f(?:it|describe|context)\(? ?['"`]|:focus\b|\bfocus: true/;

const linesOf = (text: string) => text.split(/\s*\n\s*/).filter((line) => line && !IMPORT.test(line));
const textOf = (parts: Part[]) => [...judgeTexts(parts).values()].join('\n');

/** It has lost a line, or gained a word that turns tests off. One that could not be read may have done either. */
export function mayBeWeaker({ altersJudges, oldText, newText, parts }: ChangedFile): boolean {
  if (!altersJudges) return false;
  const [old, now] = parts ? [textOf(parts.old), textOf(parts.now)] : [oldText, newText];
  const left = linesOf(now);
  const isKept = (line: string) => left.includes(line) && left.splice(left.indexOf(line), 1).length > 0;
  const silencers = (text: string) => text.match(SILENCER)?.length ?? 0;
  return !old || !linesOf(old).every(isKept) || silencers(now) > silencers(old);
}

/** A new test that has the runner leave out all the others. */
export const addsFocus = ({ path, from, newText }: ChangedFile): boolean =>
  !from && isTest(path) && FOCUS.test(newText);

/** The judges that changed or went, and any new ones that may act on old tests. */
export function judgesInQuestion({ files, oldEntries }: Parted): string[] {
  const hadTests = () => [...oldEntries.keys()].some(isTest);
  return pathsOf(
    files.filter((file) => file.altersJudges || ((addsRunnerSettings(file) || addsFocus(file)) && hadTests())),
  );
}
