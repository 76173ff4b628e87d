import { splitLines } from '../../text/encoding.ts';
import type { Document } from './collect.ts';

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
export function passagesOf({ path, text }: Document): Passage[] {
  const passages: Passage[] = [];
  const lines = splitLines(text);
  let open: Passage | undefined;
  let heading = '';
  let hasBody = false;
  let inFence = false;
  for (const [index, line] of lines.entries()) {
    const isBlank = !line.trim();
    if (FENCE.test(line)) inFence = !inFence;
    const isUnderlined = !isBlank && !lines[index - 1]?.trim() && UNDERLINE.test(lines[index + 1] ?? '');
    const isHeading = !inFence && (HEADING.test(line) || isUnderlined);
    // A heading stays with what follows it, even if that is another heading.
    if ((isHeading && hasBody) || (isBlank && open && open.text.length >= SIZE.enough)) open = undefined;
    if (isHeading) heading = open ? `${heading} ${line.slice(0, 200)}` : line.slice(0, 200);
    if (isBlank && !open) continue;
    for (const piece of piecesOf(line)) {
      if (open && open.text.length + piece.length <= SIZE.most) {
        open.text += `\n${piece}`;
        open.heading = heading;
      } else {
        open = { path, line: index + 1, heading, text: piece };
        passages.push(open);
        hasBody = false;
      }
    }
    hasBody ||= !isBlank && !isHeading && !UNDERLINE.test(line);
  }
  return passages;
}
