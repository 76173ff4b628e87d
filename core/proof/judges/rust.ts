import { posix } from 'node:path';
import type { Part } from './parts.ts';

const FOR_TESTS = /^#\[\s*(?:cfg\(\s*(?:all\(\s*)?test\s*[,)]|(?:\w+::)*(?:test|rstest|test_case|bench)\s*[\](])/;

/** Every item under `#[cfg(test)]` or `#[test]` is a judge. */
export async function rustParts(text: string): Promise<Part[]> {
  if (!/#\[[^\]]*(?:test|bench)/.test(text)) return [{ text }];
  const { parser } = await import('@lezer/rust');
  const parts: Part[] = [];
  let end = 0;
  parser.parse(text).iterate({
    enter({ name, node, from, to }) {
      if (name !== 'AttributeItem') return true;
      const attributes = node.getChildren('Attribute');
      if (!attributes.some((each) => FOR_TESTS.test(text.slice(each.from, each.to)))) return true;
      const judge =
        text
          .slice(attributes.at(-1)?.to, to)
          .trim()
          .split(/[{;]|(?<!pub)\(/)[0] || 'test';
      // The parser loses its way in some newer syntax, and then ends the item early. Formatted code shows the end.
      const isNested = text[from - 1] !== '\n' && from > 0 && node.parent?.name !== 'SourceFile';
      const isUnclosed = !isNested && /^[^{;]*\{[ \t\r]*\n/.test(text.slice(from, to)) && text[to - 2] !== '\n';
      const close = isUnclosed ? text.indexOf('\n}', to - 1) : -1;
      if (from < end) return false;
      parts.push({ text: text.slice(end, from) });
      end = close < 0 ? to : close + 2;
      parts.push({ text: text.slice(from, end), judge: judge.trim(), isNested });
      return false;
    },
  });
  return [...parts, { text: text.slice(end) }];
}

export const moduleName = (path: string): string =>
  posix.basename(path) === 'mod.rs' ? posix.basename(posix.dirname(path)) : posix.basename(path, '.rs');

/** The `mod x;` lines that `now` has gained for these modules. Tests in a new file run only if it is declared. */
export function declarationsGained(old: string, now: string, modules: Set<string>): string {
  const declared = (text: string) => [...text.matchAll(/^(?:pub(?:\([^)]*\))? )?mod (\w+);/gm)];
  const known = new Set(declared(old).map(([, name]) => name));
  const gained = declared(now).filter(([, name = '']) => modules.has(name) && !known.has(name));
  return gained.map(([line]) => `\n${line}\n`).join('');
}
