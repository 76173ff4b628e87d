import { unique } from '../text/format.ts';
import { codeSpans, type Field, NONE, named, withoutAsides } from './fields.ts';
import { type Finding, warning } from './types.ts';

/** Finds the commands in a `Verify` field. Whatever else it says is prose, and prose is never run. */

const RUNNERS =
  /^(?:\.{1,2}\/\S+|npm|npx|pnpm|yarn|bunx?|deno|node|tsc|vitest|jest|python3?|pytest|uv|go|cargo|make|mvn|gradle|dotnet|bundle|ruby|git|test|grep|sh|bash|true|false|exit|echo)(?:\s|$)/;
const SENTENCE =
  /\s(?:sure|that|to|the|it|by|in|on|for|and|no|with|manually|is|are|should|must|shows|passes|succeeds|fails|stays|returns|prints|exits|works|→)(?:[\s.]|$)/;
const BETWEEN_COMMANDS = /^(?:[\s,;，、+&]|and|then|run)*$/i;

function inText(text: string): { commands: string[]; skipped: boolean } {
  const spans = codeSpans(text);
  if (!spans.length) {
    const isCommand = RUNNERS.test(text) && !SENTENCE.test(text.replace(/'[^']*'|"[^"]*"/g, ''));
    return { commands: isCommand ? [text] : [], skipped: !isCommand && text !== '' && !NONE.test(text) };
  }
  const commands: string[] = [];
  let end = 0;
  for (const span of spans) {
    if (!BETWEEN_COMMANDS.test(withoutAsides(text.slice(end, span.start)))) return { commands, skipped: true };
    if (span.code) commands.push(span.code);
    end = span.end;
  }
  return { commands, skipped: false };
}

const DEPENDS_ON_NEXT_LINE = /^\s*(?:cd|export|set|source|\.|if|for|while|until|case|trap|\w+=\S*)(?:\s|$)|<<|[|&({]$/;
const hasOpenQuote = (line: string) => /['"]/.test(line.replace(/\\.|'[^']*'|"(?:[^"\\]|\\.)*"/g, ''));

/** One command a line, unless the lines only work together. */
function inBlock(block: string[]): string[] {
  const script = block.join('\n').replace(/^\$ /gm, '').trim();
  const commands = script
    .replaceAll('\\\n', '')
    .split('\n')
    .map((line) => line.trim())
    .filter((line) => line && !line.startsWith('#'));
  const together =
    commands.length > 1 && commands.some((line) => DEPENDS_ON_NEXT_LINE.test(line) || hasOpenQuote(line));
  return together ? [script] : commands;
}

export function commandsIn(field: Field): { commands: string[]; skipped: boolean } {
  const parts = [field.value, ...field.items].map(inText);
  return {
    commands: [...parts.flatMap(({ commands }) => commands), ...inBlock(field.block)],
    skipped: parts.some(({ skipped }) => skipped),
  };
}

export function checksIn(fields: Field[], findings: Finding[]): string[] {
  return unique(
    named(fields, 'verify').flatMap((field) => {
      const { commands, skipped } = commandsIn(field);
      const message =
        'Part of this Verify field is prose and is not run. Start it with the commands, each in backticks.';
      if (skipped) findings.push(warning('prose-check', field.line, message));
      return commands;
    }),
  );
}
