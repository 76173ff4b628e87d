import { dirname } from 'node:path';
import { shortPath } from '../storage/paths.ts';

export interface Problem {
  file: string;
  line: number;
  message: string;
  /** While it stands, the checker does not report what else is wrong: anywhere, or beyond this file's folder. */
  hides?: 'all' | 'importers';
}

export interface Edit {
  file: string;
  /** Undefined for a new file. */
  before?: string;
  after: string;
  /** The top of the checkout that the file is in. */
  top: string;
  /** When the checker is given up on, in epoch milliseconds. */
  deadline: number;
}

/**
 * The errors with the edit and without it, all other files being the same.
 * So whatever another worker has broken is on both sides, and is not this edit's.
 */
export interface Comparison {
  before: Problem[];
  after: Problem[];
  /** What this checker had to leave out, and why. */
  gap?: string;
}

export type Checker = (edit: Edit) => Promise<Comparison>;

export const CLEAN: Comparison = { before: [], after: [] };

/** Most edits leave no error, and then the old text need not be checked at all. */
export async function compare(
  edit: Edit,
  check: (text: string | undefined) => Problem[] | Promise<Problem[]>,
): Promise<Comparison> {
  const after = await check(edit.after);
  return { after, before: after.length ? await check(edit.before) : [] };
}

/** The same, for a checker that looks at the one file alone. */
export const compareAlone = (
  edit: Edit,
  check: (text: string) => Problem[] | Promise<Problem[]>,
): Promise<Comparison> => compare(edit, (text) => (text === undefined ? [] : check(text)));

/** For a compiler that stops at a syntax error: the gap that one in another file leaves. */
export function obstacleIn({ file, top }: Edit, { before, after }: Comparison): string | undefined {
  const stops = (problem: Problem) => problem.hides === 'all' && problem.file !== file;
  const obstacle = after.find(
    (problem) => stops(problem) && before.some((old) => stops(old) && old.file === problem.file),
  );
  return (
    obstacle && `the compiler stops at an error in ${shortPath(top, obstacle.file)}, which this edit did not cause.`
  );
}

/** The lines that the edit left alone at the start and at the end. */
function untouched(before: string[], after: string[]): { head: number; tail: number } {
  const most = Math.min(before.length, after.length);
  let [head, tail] = [0, 0];
  while (head < most && before[head] === after[head]) head++;
  while (head + tail < most && before.at(-1 - tail) === after.at(-1 - tail)) tail++;
  return { head, tail };
}

/** The errors that are the edit's own. One that has only moved, or whose line was reworded, is not. */
export function introduced(edit: Omit<Edit, 'deadline'>, comparison: Comparison): Problem[] {
  const [before = [], after = []] = [edit.before ?? '', edit.after].map((text) => text.split('\n'));
  const { head, tail } = untouched(before, after);
  const isChanged = ({ file, line }: Problem, text: string[]) =>
    file === edit.file && line > head && line <= text.length - tail;
  const wording = ({ message }: Problem) => message.replace(/line \d+|:\d+(:\d+)?/g, '');
  const code = ({ message }: Problem) => /\((?:TS|E)\d+\)$/.exec(message)?.[0] ?? message;
  /** Lines after the change count from the end, so that they keep their number. */
  const place = (problem: Problem, text: string[]) =>
    problem.file === edit.file && problem.line > head ? problem.line - text.length : problem.line;
  // What an old error and a new one must share to be the same, from the surest sign to the weakest.
  const signs: ((problem: Problem, text: string[]) => string | false)[] = [
    (problem, text) => !isChanged(problem, text) && `${place(problem, text)} ${wording(problem)}`,
    (problem, text) => `${problem.file === edit.file && text[problem.line - 1]?.trim()} ${wording(problem)}`,
    (problem, text) => isChanged(problem, text) && wording(problem),
    (problem, text) => !isChanged(problem, text) && `${place(problem, text)} ${code(problem)}`,
  ];
  let [old, fresh] = [comparison.before, comparison.after];
  for (const signOf of signs) {
    const waiting = new Map<string, Problem[]>();
    const twinsOf = (problem: Problem, text: string[]) => {
      const sign = signOf(problem, text);
      const twins = (sign && waiting.get(`${problem.file} ${sign}`)) || [];
      if (sign) waiting.set(`${problem.file} ${sign}`, twins);
      return twins;
    };
    for (const problem of old) twinsOf(problem, before).push(problem);
    const paired = new Set<Problem | undefined>();
    fresh = fresh.filter((problem) => {
      const twin = twinsOf(problem, after).shift();
      paired.add(twin);
      return !twin;
    });
    old = old.filter((problem) => !paired.has(problem));
  }
  // Mending an error that hid others brings those to light, but does not cause them.
  if (old.some(({ hides }) => hides === 'all')) return fresh.filter((problem) => isChanged(problem, after));
  if (old.some(({ hides }) => hides === 'importers'))
    return fresh.filter(({ file }) => dirname(file) === dirname(edit.file));
  const syntax = fresh.filter(({ hides }) => hides === 'all');
  return syntax.length ? syntax : fresh;
}
