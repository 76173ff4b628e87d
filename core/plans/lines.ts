import { splitLines } from '../text/encoding.ts';
import { headingLabel, type Label, readLabel, withoutBold } from './ids.ts';
import type { Mark } from './types.ts';

/** A line of Markdown, with what little structure a plan needs. */
export interface Line {
  number: number;
  text: string;
  indent: number;
  /** The number of the line that opens the code block around this one. */
  fence?: number;
  heading?: { level: number; title: string };
  box?: { mark: Mark; label: string };
  /** The id and title that it has if it is a task. */
  label?: Label;
}

const BOX = /^\s*(?:[-*+]|(\d+(?:\.\d+)*[a-z]?|[A-Z]|[IVX]{2,6})[.)])\s+\[([ xX~/>?!\u00a0-])\](?!\()\s*(.*)$/s;
const HEADING = /^ ?(#{1,6})\s+(.*)$/s;
const MARKS: Record<string, Mark> = { x: 'done', X: 'done', '~': 'blocked' };

/** `listNumber` is the 3 of `3. [ ]`. */
function boxLabel(text: string, listNumber: string | undefined): Label | undefined {
  const own = readLabel(text);
  return listNumber && !own?.explicit ? { id: listNumber, title: withoutBold(text), explicit: false } : own;
}

export const readLines = (source: string): Line[] =>
  splitLines(source).map((raw, index): Line => {
    const text = raw.trimEnd();
    const indent = text.slice(0, text.length - text.trimStart().length).replaceAll('\t', '    ').length;
    const [, listNumber, mark, label = ''] = BOX.exec(text) ?? [];
    const [, hashes, title = ''] = HEADING.exec(text) ?? [];
    return {
      number: index + 1,
      text,
      indent,
      box: mark ? { mark: MARKS[mark] ?? 'open', label } : undefined,
      heading: hashes ? { level: hashes.length, title: title.replaceAll('\u00a0', ' ') } : undefined,
      label: mark ? boxLabel(label, listNumber) : hashes ? headingLabel(title) : undefined,
    };
  });

export function takeWhile(lines: Line[], from: number, belongs: (line: Line) => boolean): Line[] {
  let end = from;
  while (lines[end] && belongs(lines[end] as Line)) end++;
  return lines.slice(from, end);
}

export const textOf = (lines: Line[]): string =>
  lines
    .map(({ text }) => text)
    .join('\n')
    .replace(/^\n+/, '')
    .trimEnd();
