import type { Gathered } from './gather.ts';
import { undecorated } from './ids.ts';
import { type Line, takeWhile, textOf } from './lines.ts';

/** The parts of a plan that are not tasks: its context, and its constraints. */

const CONSTRAINT =
  '(?:must[ -]?not(?:[ -](?:haves?|do))?|(?:(?:global|hard|key|technical|project|shared) )?(?:constraints|guardrails(?: applied)?)|(?:explicitly )?(?:out[ -]of|not in)[ -]scope|non[ -]?goals|(?:全局)?约束(?:条件)?|非目标|制約(?:事項)?|제약 ?(?:사항|조건))';
/** The name, alone or with a second one, and any aside: `Must NOT Have (Guardrails)`, `Constraints and risks`. */
const TITLE = String.raw`(?:\w+ (?:and|&|/) )?${CONSTRAINT}(?: ?(?:and|&|/|for) [\w -]{1,30}?)?(?: ?[(（][^)）]{0,60}[)）])?`;
const HEADING = new RegExp(String.raw`^(?:\d[\d.]*[.)]?\s+)?${TITLE}\W*(?:$|(?:[:：]|\s[-–—]\s))`, 'i');
const LABEL = new RegExp(String.raw`^${TITLE}\s?(?:$|[:：.]|\s[-–—]\s)`, 'i');
const BULLET = /^\s*(?:[-*+]|\d+[.)])\s+/;
const OTHER_LABEL = /^\s*(?:\*\*|__|[\w ]{1,30}[:：](?:\s|$)|-{3,}$)/;

const wordsOf = ({ text }: Line) => undecorated(text.slice(0, 2000).replace(BULLET, ''));
const isLabel = (line: Line) =>
  !line.fence && !line.heading && !line.box && (LABEL.test(wordsOf(line)) || /^(?:OUT|EXCLUDED?):/.test(wordsOf(line)));

export function sectionLines(lines: Line[], title: RegExp): Line[] {
  let level: number | undefined;
  return lines.filter(({ heading }) => {
    if (heading && level !== undefined && heading.level <= level) level = undefined;
    if (level !== undefined) return true;
    if (heading && title.test(undecorated(heading.title))) level = heading.level;
    return false;
  });
}

/** What a label introduces: whatever is indented under it and, unless it is a list item, its paragraph and its list. */
function underLabel(lines: Line[], label: Line): Line[] {
  const isItem = BULLET.test(label.text);
  const saysMore = /[:：.—–]\W*[\w\u3040-\ud7af]/.test(wordsOf(label));
  let started = saysMore;
  return takeWhile(lines, label.number, (line) => {
    if (line.heading || (line.box && line.label)) return false;
    if (!line.text || line.indent > label.indent) return true;
    if (isItem || line.indent < label.indent) return false;
    const adjoins = Boolean(lines[line.number - 2]?.text);
    const belongs = BULLET.test(line.text)
      ? adjoins || !saysMore
      : !OTHER_LABEL.test(line.text) && (adjoins || !started);
    started = true;
    return belongs;
  });
}

/** An unindented label after the last checkbox task is the plan's, unless tasks are written that way. */
export function releaseTrailingConstraints(tasks: Gathered[]): void {
  const last = tasks.at(-1);
  const at = last?.line.box ? last.body.findIndex(({ text, indent }) => text && !indent) : -1;
  const label = last?.body[at];
  const isUsual = () => tasks.some((task) => task !== last && task.body.some((line) => !line.indent && isLabel(line)));
  if (last && label && isLabel(label) && !isUsual()) last.body.length = at;
}

/** Each block starts with its heading or label, without which a list of things to avoid would read as things to do. */
function constraintBlocks(lines: Line[], taken: Set<Line>): Line[][] {
  const blocks: Line[][] = [];
  const title = lines.find(({ heading }) => heading);
  for (let at = 0; at < lines.length; at++) {
    const line = lines[at] as Line;
    const { heading } = line;
    if (!line.text || taken.has(line) || (line === title && heading?.level === 1)) continue;
    if (!(heading ? HEADING.test(undecorated(heading.title).slice(0, 200)) : isLabel(line))) continue;
    const under = heading
      ? takeWhile(lines, at + 1, (each) => !taken.has(each) && (each.heading?.level ?? 7) > heading.level)
      : underLabel(lines, line);
    blocks.push([line, ...under]);
    at += under.length;
  }
  return blocks;
}

function wordBlock(block: Line[]): string {
  const [first] = block as [Line];
  const rest = block.slice(1).filter(({ text }) => !/^-{3,}$/.test(text));
  if (!textOf(rest) && !/[:：.—–]\W*[\w\u3040-\ud7af]/.test(wordsOf(first).replace(/^[\d.]+/, ''))) return '';
  const margin = new RegExp(`^\\s{0,${first.indent}}`);
  const plain = ({ heading, text }: Line) =>
    heading ? `${heading.title.replace(/[:：]$/, '')}:` : text.replace(margin, '');
  return `${plain(first)}\n${textOf(rest.map((line) => ({ ...line, text: plain(line) })))}`.trimEnd();
}

/** `taken` are the lines that belong to a task. What is said in both places is kept as a constraint. */
export function readSections(lines: Line[], taken: Set<Line>): { context: string; constraints: string } {
  const blocks = constraintBlocks(lines, taken);
  const moved = new Set(blocks.flat());
  const said = new Set([...moved].map(wordsOf).filter(Boolean));
  const context = sectionLines(lines, /^(?:\d[\d.]*[.)]?\s+)?(?:context|背景|배경)/i).filter(
    (line) => !taken.has(line) && !moved.has(line) && (line.fence || !said.has(wordsOf(line))),
  );
  return { context: textOf(context), constraints: blocks.map(wordBlock).filter(Boolean).join('\n\n') };
}
