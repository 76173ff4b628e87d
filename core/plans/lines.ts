import { splitLines } from '../text/encoding.ts';
import type { Mark } from './types.ts';

/** A line of Markdown, with what little structure a plan needs. */
export interface Line {
  number: number;
  text: string;
  indent: number;
  /** The number of the line that opens the code fence around this one. */
  fence?: number;
  heading?: { level: number; title: string };
  /** `listNumber` is the 3 of `3. [ ]`. */
  box?: { mark: Mark; label: string; listNumber?: string };
}

const BOX = /^\s*(?:[-*+]|(\d+(?:\.\d+)*[a-z]?)[.)])\s+\[([ xX~/>?!\u00a0-])\](?!\()\s*(.*)$/s;
const HEADING = /^ ?(#{1,6})\s+(.*)$/s;
const FENCE = /^\s*(`{3,}(?!.*`)|~{3,})\s*(.*)$/s;
const MARKS: Record<string, Mark> = { x: 'done', X: 'done', '~': 'blocked' };

/** A fence counts once it closes. One that is left open hides nothing. */
function markFences(lines: Line[]): void {
  let open: { line: Line; ticks: string; info: string } | undefined;
  let nested = 0;
  for (const line of lines) {
    // A fence inside a list item cannot outlast the item.
    if (open && open.line.indent >= 2 && line.box && line.indent < 2) open = undefined;
    const [, ticks, info = ''] = FENCE.exec(line.text) ?? [];
    if (!ticks || (open && !ticks.startsWith(open.ticks))) continue;
    if (open && info && /^(markdown|md)$/i.test(open.info)) nested++;
    else if (!open || info) [open, nested] = [{ line, ticks, info }, 0];
    else if (nested) nested--;
    else {
      for (const inside of lines.slice(open.line.number - 1, line.number)) inside.fence = open.line.number;
      open = undefined;
    }
  }
}

export function scan(source: string): Line[] {
  const lines = splitLines(source).map((raw, index): Line => {
    const text = raw.trimEnd();
    const indent = text.slice(0, text.length - text.trimStart().length).replaceAll('\t', '    ').length;
    const [, listNumber, mark, label = ''] = BOX.exec(text) ?? [];
    const [, hashes, title = ''] = HEADING.exec(text) ?? [];
    return {
      number: index + 1,
      text,
      indent,
      box: mark ? { mark: MARKS[mark] ?? 'open', label, listNumber } : undefined,
      heading: hashes ? { level: hashes.length, title } : undefined,
    };
  });
  markFences(lines);
  for (const line of lines) if (line.fence) line.heading = undefined;
  return lines;
}

export const textOf = (lines: Line[]): string =>
  lines
    .map(({ text }) => text)
    .join('\n')
    .replace(/^\n+/, '')
    .trimEnd();
