import type { Field } from './fields.ts';
import { type Line, textOf } from './lines.ts';

/** A label that only introduces the lines under it, such as `**Parallelization**:`. */
const LABEL = /^\s*(?:[-*+]\s+)?(?:\*\*|__)[^*_]+(?:\*\*|__)\s?[:：]?$/;

/** A task's text, without the lines of the fields that were read whole, and without the labels that this leaves bare. */
export function describe(body: Line[], stated: Field[]): string {
  const gone = new Set(stated.flatMap(({ lines }) => lines));
  const isBare = (label: Line, at: number) => {
    if (label.fence || !LABEL.test(label.text)) return false;
    let end = at + 1;
    while (gone.has(body[end] as Line)) end++;
    const next = body[end];
    return end > at + 1 && (!next?.text || (next.indent <= label.indent && LABEL.test(next.text)));
  };
  const kept = body.filter((line, at) => !gone.has(line) && !isBare(line, at));
  const margin = kept.reduce((least, { text }) => (text ? Math.min(least, text.search(/\S/)) : least), 8);
  const spaced = kept.filter((line, at) => line.text || line.fence || kept[at - 1]?.text);
  return textOf(spaced.map((line) => ({ ...line, text: line.text.slice(margin) }))).replace(/\n+-{3,}$/, '');
}
