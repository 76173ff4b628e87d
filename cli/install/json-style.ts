import { join } from 'node:path';
import { locate } from '../../core/project.ts';
import { BIOME_CONFIGS } from '../../core/storage/biome.ts';
import { isRecord, parseJson } from '../../core/storage/document.ts';
import { readText } from '../../core/storage/files.ts';
import { ancestors } from '../../core/storage/paths.ts';

/** JSON laid out as a project's Prettier or Biome would, so that their checks pass over the files that we write. */

export interface Style {
  indent: string;
  /** A list that fits in this many columns goes on one line. */
  width?: number;
}

function layOut(root: unknown, { indent, width = 80 }: Style): string {
  const entry = (value: unknown, margin: string, label: string, comma: string): string => {
    if (typeof value !== 'object' || value === null) return label + JSON.stringify(value) + comma;
    const [open, close] = isRecord(value) ? '{}' : '[]';
    const rows = Object.entries(value).map(([key, each], index, all) =>
      entry(
        each,
        margin + indent,
        isRecord(value) ? `${JSON.stringify(key)}: ` : '',
        index < all.length - 1 ? ',' : '',
      ),
    );
    const line = `${label}${open}${rows.join(' ')}${close}${comma}`;
    const fits = !line.includes('\n') && margin.replaceAll('\t', '  ').length + line.length <= width;
    if (!rows.length || (fits && !isRecord(value))) return line;
    return `${label}${open}\n${rows.map((row) => `${margin}${indent}${row}\n`).join('')}${margin}${close}${comma}`;
  };
  return `${entry(root, '', '', '')}\n`;
}

/** Undefined for what is not plain JSON. */
export function restyle(bytes: Buffer, style: Style): Buffer | undefined {
  const value = parseJson(bytes.toString());
  return value === undefined ? undefined : Buffer.from(layOut(value, style));
}

export const hasStyle = (bytes: Buffer, style: Style): boolean => restyle(bytes, style)?.equals(bytes) === true;

const PRETTIER_CONFIGS = ['.prettierrc', '.prettierrc.json', '.prettierrc.yaml', '.prettierrc.yml'].concat(
  ['js', 'mjs', 'cjs', 'ts'].flatMap((ending) => [`.prettierrc.${ending}`, `prettier.config.${ending}`]),
);

const numberIn = (config: string, keys: string) =>
  Number(new RegExp(`(?:${keys})["']?\\s*:\\s*(\\d{1,3})`).exec(config)?.[1]) || undefined;

const indentShownBy = (texts: string[]) => texts.map((text) => /^\{\r?\n([ \t]+)"/.exec(text)?.[1]).find(Boolean);

/** What the formatter's configuration says, else what the project's own JSON shows. No configuration is run. */
export function styleIn(project: string): Style {
  const folders = ancestors(project, locate(project).checkout);
  const read = (names: string[]) =>
    folders.flatMap((folder) => names.flatMap((name) => readText(join(folder, name)) ?? []));
  const [biome] = read(BIOME_CONFIGS);
  const config = biome ?? read(PRETTIER_CONFIGS)[0] ?? '';
  const tabs = biome ? !biome.includes('"space"') : /useTabs["']?\s*:\s*true/.test(config);
  const spaces = numberIn(config, 'tabWidth|indentWidth');
  const stated = tabs ? '\t' : spaces && ' '.repeat(spaces);
  const indent = biome
    ? indentShownBy([biome]) || stated
    : stated || indentShownBy(read(['tsconfig.json', 'package.json']));
  return { indent: indent || '  ', width: numberIn(config, 'printWidth|lineWidth') };
}
