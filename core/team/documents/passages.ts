import { type Document, textOf } from './collect.ts';

export interface Passage {
  path: string;
  /** Where it starts, counting from 1. */
  line: number;
  /** The heading that it stands under. */
  heading: string;
  text: string;
}

/** A passage ends at the first blank line after `enough` characters, and before it would pass `most`. */
const SIZE = { enough: 450, most: 900 };

const HEADING = /^(?:#{1,6}|={1,6})[ \t]+\S/;
const UNDERLINE = /^(?:={3,}|-{3,})\s*$/;
const FENCE = /^\s*(?:```|~~~)/;

/** A line that is too long for one passage, cut at spaces where it has any. */
const piecesOf = (line: string): string[] =>
  line.length <= SIZE.most ? [line] : (line.match(/.{400,800}(?:\s|$)|.{1,800}/gsu) ?? []);

/** Cuts a document at its headings and between its paragraphs. */
export function passagesOf({ path, bytes }: Document): Passage[] {
  const text = textOf(bytes);
  const passages: Passage[] = [];
  const lines = text.split('\n');
  let open: Passage | undefined;
  let [start, end] = [0, -1];
  let heading = '';
  let [hasBody, inFence, followsBlank] = [false, false, true];
  lines.forEach((line, index) => {
    end++;
    const isBlank = !/\S/.test(line);
    if (FENCE.test(line)) inFence = !inFence;
    const isUnderlined = followsBlank && !isBlank && UNDERLINE.test(lines[index + 1] ?? '');
    const isHeading = !inFence && (HEADING.test(line) || isUnderlined);
    followsBlank = isBlank;
    // A heading stays with what follows it, even if that is another heading.
    if ((isHeading && hasBody) || (isBlank && end - start >= SIZE.enough)) open = undefined;
    if (isHeading) heading = open ? `${heading} ${line.slice(0, 200)}` : line.slice(0, 200);
    for (const piece of piecesOf(line)) {
      end += piece.length;
      if (open && end - start > SIZE.most) open = undefined;
      if (!open && !isBlank) {
        start = end - piece.length;
        open = { path, line: index + 1, heading, text: '' };
        passages.push(open);
        hasBody = false;
      }
      if (open) [open.text, open.heading] = [text.slice(start, end), heading];
    }
    hasBody ||= !isBlank && !isHeading && !UNDERLINE.test(line);
  });
  return passages;
}
