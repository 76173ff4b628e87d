import { fenceEnds, opensMarkdown } from './fences.ts';
import { headingLabel } from './ids.ts';
import { type Line, takeWhile } from './lines.ts';
import { type Finding, warning } from './types.ts';

/** Sets aside what a plan only shows: code blocks and HTML comments. One that is left open hides nothing. */

function opensComment({ text }: Line): boolean {
  const prose = text.includes('<!--') ? text.replace(/`[^`]*`/g, '') : '';
  return prose.lastIndexOf('<!--') > prose.lastIndexOf('-->');
}

/** An arrow in the middle of a line is a diagram's, and no end of a comment. */
function commentEnd(lines: Line[], open: Line): Line | undefined {
  const isInside = ({ text }: Line) => !text.includes('<!--') && !text.endsWith('-->') && !/^\s*-->/.test(text);
  const end = lines[open.number + takeWhile(lines, open.number, isInside).length];
  return end?.text.includes('<!--') ? undefined : end;
}

/** The end of a block that is indented as code, after a paragraph, and starts with a sample task. */
function indentedEnd(lines: Line[], line: Line): Line | undefined {
  const [before, blank] = [lines[line.number - 3], lines[line.number - 2]];
  if (line.indent < 4 || blank?.text !== '' || !before?.text || before.indent) return undefined;
  if (/^(?:[-*+]|\w{1,6}[.)])\s/.test(before.text)) return undefined;
  const isSample = line.label || (/^\s*#/.test(line.text) && headingLabel(line.text));
  return isSample ? takeWhile(lines, line.number - 1, ({ text, indent }) => !text || indent >= 4).at(-1) : undefined;
}

function markCode(lines: Line[], open: Line, close: Line): void {
  for (const line of lines.slice(open.number - 1, close.number))
    Object.assign(line, { fence: open.number, heading: undefined });
}

function blankOut(lines: Line[], open: Line, close: Line): void {
  const blank = { text: '', indent: 0, box: undefined, heading: undefined, label: undefined };
  for (const line of lines.slice(open.number, close.number)) Object.assign(line, blank);
  open.text = open.text.slice(0, open.text.lastIndexOf('<!--')).trimEnd();
}

export function markExamples(lines: Line[], findings: Finding[]): void {
  const endOfFence = fenceEnds(lines);
  const leftOpen = ({ number }: Line, what: 'fence' | 'comment') => {
    const message = `This ${what} is never closed, so what follows it is read as part of the plan. Close it.`;
    findings.push(warning(`unclosed-${what}`, number, message));
  };
  // In code that was left open, and up to the next task, `# Expected: 0` is a comment and no heading.
  let inOpenCode = false;
  for (let at = 0; at < lines.length; at++) {
    const line = lines[at] as Line;
    if (line.box || line.label || (line.heading?.level ?? 0) > 1) inOpenCode = false;
    if (inOpenCode) line.heading = undefined;
    const end = endOfFence(line) ?? indentedEnd(lines, line);
    if (end === 'unclosed') {
      leftOpen(line, 'fence');
      inOpenCode = !opensMarkdown(line);
    } else if (end) {
      markCode(lines, line, end);
      at = end.number - 1;
    } else if (opensComment(line)) {
      const close = commentEnd(lines, line);
      if (close) blankOut(lines, line, close);
      else leftOpen(line, 'comment');
      at = (close ?? line).number - 1;
    }
  }
}
