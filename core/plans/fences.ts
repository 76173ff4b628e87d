import { idKey } from './ids.ts';
import type { Line } from './lines.ts';

/**
 * Pairs code fences as their author meant them. A Markdown library cannot be used for this: there, a fence that was
 * left open hides all that follows, and a fence nested in an example ends the example.
 */

interface Marker {
  line: Line;
  ticks: string;
  /** The language. A marker that has one cannot close a fence. */
  info: string;
  indent: number;
  /** It has a lead-in above it and text right below, as the start of a block has. */
  seemsToOpen: boolean;
  /** How many markers like it, with no language, come straight after it. */
  bareAfter: number;
  /** How many lines above it look like tasks. */
  tasksAbove: number;
}

const FENCE = /^(\s*(?:(?:[-*+]|\d+[.)])\s+)?)(`{3,}(?!.*`)|~{3,})\s*(.*)$/s;
const MAX_NESTING = 4;

export const opensMarkdown = (line: Line): boolean => /[`~]\s*(?:markdown|mdx?)\b/i.test(line.text);
const looksLikeTask = ({ box, indent, label }: Line) => (box ? indent <= 1 : Boolean(label));
const numberOf = (line: Line | undefined) => Number(idKey(line?.label?.id ?? 'none'));

function markersIn(lines: Line[]): Marker[] {
  const markers: Marker[] = [];
  let tasksAbove = 0;
  for (const line of lines) {
    const [, margin = '', ticks, info = ''] = FENCE.exec(line.text) ?? [];
    if (ticks && !info.endsWith('\\')) {
      const seemsToOpen =
        /(?:^|[:：*])$/.test(lines[line.number - 2]?.text.slice(-1) ?? '') && Boolean(lines[line.number]?.text);
      markers.push({
        line,
        ticks,
        info,
        indent: Math.max(line.indent, margin.length),
        seemsToOpen,
        bareAfter: 0,
        tasksAbove,
      });
    }
    if (looksLikeTask(line)) tasksAbove++;
  }
  markers.reduceRight<Marker | undefined>((next, marker) => {
    if (next?.ticks === marker.ticks && !next.info) marker.bareAfter = next.bareAfter + 1;
    return marker;
  }, undefined);
  return markers;
}

/** The place of the marker that seems to close the one at `from`. With `nests`, a block with no language may stand inside. */
function closerOf(markers: Marker[], from: number, nests: boolean): number | undefined {
  const open = markers[from] as Marker;
  let depth = 0;
  for (let at = from + 1; at < markers.length && depth <= MAX_NESTING; at++) {
    const [marker, next] = [markers[at] as Marker, markers[at + 1]];
    if (!marker.ticks.startsWith(open.ticks)) continue;
    const isPair = marker.bareAfter > 0 && next?.indent === marker.indent;
    const isInner = marker.indent >= open.indent + 2 || (nests && marker.seemsToOpen);
    if (marker.info || (!depth && isPair && isInner)) depth++;
    else if (depth) depth--;
    else return at;
  }
  return undefined;
}

/** Whether `open` was left open, so that `close` belongs to a later block. `next` is the marker after that. */
function wasLeftOpen(lines: Line[], tasks: Line[], open: Marker, close: Marker, next: Marker | undefined): boolean {
  const held = tasks.slice(open.tasksAbove, close.tasksAbove);
  const [first] = held;
  if (!first) return false;
  const isExample =
    opensMarkdown(open.line) ||
    (/^(?:te?xt|plain\w*)?$/i.test(open.info) &&
      lines
        .slice(open.line.number, first.number - 1)
        .every(({ text, heading }) => !text || heading || FENCE.test(text)));
  const strandsAnother = close.bareAfter % 2 === 1;
  // A fence inside a list item does not outlast the item.
  if (open.indent >= 2 && !(isExample && close.indent === open.indent && !strandsAnother)) return true;
  const opensCode = strandsAnother && next?.tasksAbove === close.tasksAbove;
  if (isExample) return opensCode && /^\s*[^\s#]/.test(lines[close.line.number]?.text ?? '');
  const previous = tasks[open.tasksAbove - 1];
  const fillsGap =
    numberOf(previous) + 1 === numberOf(first) &&
    !lines.slice(previous?.number, open.line.number).some(({ heading }) => heading) &&
    numberOf(held.at(-1)) + 1 === numberOf(tasks[close.tasksAbove]);
  return opensCode || fillsGap;
}

/** Gives, for a line that opens a fence, the line that closes it. */
export function fenceEnds(lines: Line[]): (line: Line) => Line | 'unclosed' | undefined {
  const markers = markersIn(lines);
  const places = new Map(markers.map(({ line }, at) => [line, at]));
  const tasks = lines.filter(looksLikeTask);
  return (line) => {
    const from = places.get(line);
    if (from === undefined) return undefined;
    const to = closerOf(markers, from, opensMarkdown(line)) ?? closerOf(markers, from, false);
    if (to === undefined) return 'unclosed';
    const [open, close] = [markers[from], markers[to]] as [Marker, Marker];
    return wasLeftOpen(lines, tasks, open, close, markers[to + 1]) ? 'unclosed' : close.line;
  };
}
