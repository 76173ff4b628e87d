import { isFirstTime } from '../activity/once.ts';
import type { Actor } from '../sessions/session.ts';
import { readText } from '../storage/files.ts';
import { shortPath } from '../storage/paths.ts';
import { clip, count, firstOf, lines, listOf, oneLine, unique } from '../text/format.ts';
import type { Check, Outcome } from './backlog.ts';
import { runInstead } from './instead.ts';

/** What an agent is told of its edits. */

export interface News extends Outcome {
  check: Check;
  /** `overtaken` was found before an edit that may have mended it. */
  age: 'current' | 'late' | 'overtaken';
}

const MAX_SHOWN = 8;

export const isNewTo = ({ session, agentId = '' }: Actor, subject: string): boolean =>
  isFirstTime(session, `${agentId} ${subject}`);

/** Each agent hears of each cause once. */
export function describeGap(actor: Actor, edit: Pick<Check, 'file' | 'top'>, gap: string): string | undefined {
  if (!isNewTo(actor, gap.split('\n')[0] ?? '')) return undefined;
  return lines(
    `Edit not checked: ${gap}`,
    `This is said once, so silence after a later edit does not mean that it has no errors. ${runInstead(edit)}`,
  );
}

/** The error's line as the file now stands. Undefined if that line is gone, and so most likely the error. */
function lineNow({ file, line, source }: Outcome['problems'][number]): number | undefined {
  const texts = readText(file)?.split('\n');
  if (source === undefined || texts?.[line - 1]?.trim() === source) return line;
  const found = texts?.flatMap((text, index) => (text.trim() === source ? index + 1 : [])) ?? [];
  return found.sort((a, b) => Math.abs(a - line) - Math.abs(b - line))[0];
}

function rowsOf({ check, problems, age }: News): string[] {
  const isCurrent = age === 'current';
  if (!isCurrent && problems.length && readText(check.file) === check.before) return [];
  return problems
    .toSorted((a, b) => Number(b.file === check.file) - Number(a.file === check.file))
    .flatMap((problem) => {
      const line = isCurrent ? problem.line : lineNow(problem);
      return line ? `${shortPath(check.top, problem.file)}:${line}: ${clip(oneLine(problem.message), 300)}` : [];
    });
}

const filesOf = (checks: Check[]) => listOf(unique(checks.map(({ top, file }) => oneLine(shortPath(top, file)))), 5);

function describeErrors(news: News[]): string | undefined {
  const faulty = news.map((each) => ({ ...each, rows: rowsOf(each) })).filter(({ rows }) => rows.length);
  if (!faulty.length) return undefined;
  const rows = unique(faulty.flatMap(({ rows }) => rows));
  const cause = faulty.every(({ age }) => age === 'current')
    ? 'This edit'
    : `Your edits to ${filesOf(faulty.map(({ check }) => check))}`;
  const caveat = faulty.some(({ age }) => age === 'overtaken') ? ', found before your latest edit' : '';
  return lines(`${cause} introduced ${count(rows.length, 'error')}${caveat}:`, ...firstOf(rows, MAX_SHOWN));
}

export const describeNews = (actor: Actor, news: News[]): string | undefined =>
  lines(
    describeErrors(news),
    ...news.flatMap(({ check, gaps }) => gaps.map((gap) => describeGap(actor, check, gap))),
  ) || undefined;

export const STILL_CHECKING =
  'The check of this edit is still running, so go on. When a check is this slow, any errors come with a later tool call, or when you stop.';

export function describeUnfinished(checks: Check[]): string | undefined {
  if (!checks.length) return undefined;
  const advice = unique(checks.map(runInstead)).slice(0, 3).join(' ');
  return `Your edits to ${filesOf(checks)} are not checked: the checker has not finished. ${advice}`;
}
