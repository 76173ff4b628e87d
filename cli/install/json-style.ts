import { join } from 'node:path';
import { locate } from '../../core/project.ts';
import { isRecord, parseJson } from '../../core/storage/document.ts';
import { readText } from '../../core/storage/files.ts';
import { ancestors } from '../../core/storage/paths.ts';

/** JSON laid out as a project's Prettier or Biome would, so that their checks pass over the files that we write. */

const WIDTH = 80;

function layOut(value: unknown, indent: string, margin = '', label = ''): string {
  const inner = margin + indent;
  const block = (open: string, rows: string[], close: string) =>
    rows.length ? `${open}\n${rows.map((row) => inner + row).join(',\n')}\n${margin}${close}` : open + close;
  if (isRecord(value)) {
    const rows = Object.entries(value).map(([key, each]) => layOut(each, indent, inner, `${JSON.stringify(key)}: `));
    return label + block('{', rows, '}');
  }
  if (!Array.isArray(value)) return label + JSON.stringify(value);
  const items = value.map((each) => layOut(each, indent, inner));
  const line = `${label}[${items.join(', ')}]`;
  const fits = !line.includes('\n') && margin.replaceAll('\t', '  ').length + line.length < WIDTH;
  return fits ? line : label + block('[', items, ']');
}

/** Undefined for what is not plain JSON. */
export function restyle(bytes: Buffer, indent: string): Buffer | undefined {
  const value = parseJson(bytes.toString());
  return value === undefined ? undefined : Buffer.from(`${layOut(value, indent)}\n`);
}

export const hasStyle = (bytes: Buffer, indent: string): boolean => restyle(bytes, indent)?.equals(bytes) === true;

const BIOME = ['biome.json', 'biome.jsonc'];
const PRETTIER = ['.prettierrc', '.prettierrc.json', '.prettierrc.yaml', '.prettierrc.yml'].concat(
  ['js', 'mjs', 'cjs', 'ts'].flatMap((ending) => [`.prettierrc.${ending}`, `prettier.config.${ending}`]),
);

/** What the formatter's configuration says, else what the project's own JSON shows, else the formatter's default. */
export function indentIn(project: string): string {
  const folders = ancestors(project, locate(project).checkout);
  const read = (names: string[]) =>
    folders.flatMap((folder) => names.flatMap((name) => readText(join(folder, name)) ?? []));
  const [[biome], [prettier = '']] = [read(BIOME), read(PRETTIER)];
  const shown = (texts: string[]) => texts.map((text) => /^\{\r?\n([ \t]+)"/.exec(text)?.[1]).find(Boolean);
  const stated = (text: string, tabs: RegExp) => {
    const width = /(?:tabWidth|indentWidth)["']?\s*:\s*(\d)/.exec(text)?.[1];
    return tabs.test(text) ? '\t' : width && ' '.repeat(Number(width));
  };
  if (biome) return shown([biome]) ?? stated(biome, /^(?!.*"space")/s) ?? '  ';
  return stated(prettier, /useTabs["']?\s*:\s*true/) ?? shown(read(['tsconfig.json', 'package.json'])) ?? '  ';
}
