import { withoutBold } from './ids.ts';
import { type Line, takeWhile } from './lines.ts';

/** A `**Name**: value` line, with the list or code block that continues it. */
export interface Field {
  line: number;
  /** In lower case. */
  name: string;
  value: string;
  items: string[];
  block: string[];
  /** The lines that it takes up. None if it shares its line with other text. */
  lines: Line[];
}

const BULLET = /^\s*(?:[-*+]|\d+[.)])\s+/;
const FIELD = /^(?:\*\*|__)?([a-z][a-z -]{1,24}?)\s?(?:\*\*|__)?\s?[:：]\s?(?:\*\*|__)?(.*)$/is;
const CODE_SPAN = /(?<!`)(`{1,4})(?!`)(.+?)(?<!`)\1(?!`)/gs;

export const codeSpans = (text: string): { code: string; start: number; end: number }[] =>
  [...text.matchAll(CODE_SPAN)].map((match) => ({
    code: (match[2] ?? '').trim(),
    start: match.index,
    end: match.index + match[0].length,
  }));

/** Several fields can share a line, parted by a `|` that is outside any code span. */
function cellsOf(text: string): string[] {
  if (!text.includes('|') || /^\W*verify/i.test(text)) return [text];
  const hidden = text.replace(CODE_SPAN, (span) => span.replaceAll('|', '\0'));
  return hidden.split('|').map((cell) => cell.replaceAll('\0', '|').trim());
}

const NAMES = [
  'verify',
  'proof',
  'files',
  'file',
  'blocked by',
  'depends on',
  'depends',
  'dependencies',
  'category',
  'skills',
  'tdd mode',
  'test framework',
];

function fieldIn(text: string): { name: string; value: string } | undefined {
  const [, label = '', value = ''] = FIELD.exec(text) ?? [];
  const name = label.toLowerCase().replace(/[ -]+/g, ' ');
  return NAMES.includes(name) ? { name, value: value.trim() } : undefined;
}

/** A numbered "3. Verify: …" is a step in a scenario, and no field. */
const withoutBullet = (line: Line) => line.text.replace(/^\s*(?:[-*+]\s+)?/, '');

/** The rest of a field: the lines that its value wraps onto, then a list or a code block. */
function continued(lines: Line[], at: number, start: string): Pick<Field, 'value' | 'items' | 'block' | 'lines'> {
  const owner = lines[at] as Line;
  const isPlain = (line: Line) => line.text !== '' && !line.fence && !fieldIn(withoutBullet(line));
  const wraps = (line: Line) =>
    isPlain(line) && !BULLET.test(line.text) && (line.indent > owner.indent || /(,|&&|and)$/.test(start));
  const wrapped = start ? takeWhile(lines, at + 1, wraps) : [];
  const value = [start, ...wrapped.map(({ text }) => text.trim())].join(' ');
  const introduces = /(^|[:：])$/.test(value);
  const after = at + 1 + wrapped.length;
  const next = after + (introduces ? takeWhile(lines, after, ({ text }) => !text).length : 0);
  const first = lines[next];
  if (introduces && first && first.fence === first.number) {
    const margin = new RegExp(`^\\s{0,${first.indent}}`);
    const inside = takeWhile(lines, next, ({ fence }) => fence === first.fence).slice(1, -1);
    const block = inside.map(({ text }) => text.replace(margin, ''));
    return { value, items: [], block, lines: lines.slice(at, next + inside.length + 2) };
  }
  const listMayBeLevel = introduces && !BULLET.test(owner.text);
  const isItem = (line: Line) =>
    isPlain(line) &&
    (introduces || !line.box) &&
    (line.indent > owner.indent || (listMayBeLevel && line.indent === owner.indent && BULLET.test(line.text)));
  const items = takeWhile(lines, next, isItem);
  return {
    value,
    items: items.map((line) => line.box?.label ?? line.text.replace(BULLET, '').trim()),
    block: [],
    lines: lines.slice(at, items.length ? next + items.length : after),
  };
}

/** The fields in these lines. Those in a code fence are examples, unless the task itself is in that fence. */
export function readFields(lines: Line[], ownFence?: number): Field[] {
  return lines.flatMap((line, at) => {
    if (line.fence && line.fence !== ownFence) return [];
    const cells = cellsOf(withoutBullet(line));
    return cells.flatMap((cell) => {
      const field = fieldIn(cell);
      if (!field) return [];
      const shared = { items: [], block: [], lines: cells.every(fieldIn) ? [line] : [] };
      const rest = cells.length === 1 ? continued(lines, at, field.value) : shared;
      return [{ line: line.number, ...field, ...rest }];
    });
  });
}

export const NONE = /^\W*(?:none|nothing|no|n\/a|nil)(?![\w/-]|\.\w)|^\W*(?:无|無|なし|없음)|^[\s—–\-[\]`*_()]+$/i;

export const withoutAsides = (text: string): string => text.replace(/[(（][^()（）]*[)）]/g, ' ');

/** The entries of a list field: its code spans, or else its comma-separated words. */
export function listIn(field: Field): string[] {
  return [field.value, ...field.items, ...field.block].flatMap((text) => {
    const spans = codeSpans(text).flatMap(({ code }) => code.split(/,\s+/));
    if (spans.length || NONE.test(text)) return spans;
    const words = text
      .replace(/^[a-z]+:\s/i, '')
      .replace(/(^|\s)\([^()]*\)(?!\/)/g, ' ')
      .split(/[,;，、]/);
    return words.map((word) => word.trim().split(/\s[-–—]\s/)[0] ?? '').filter(Boolean);
  });
}

/** The first word of a field such as `` `quick` - one file ``, in lower case. */
export const wordIn = (field: Field | undefined): string | undefined =>
  /[^\s`'"[\](),;.]+/.exec(withoutBold(field?.value ?? ''))?.[0].toLowerCase();

export const named = (fields: Field[], ...names: string[]): Field[] =>
  fields.filter(({ name }) => names.includes(name));
