import { join } from 'node:path';
import { parse } from 'jsonc-parser';
import picomatch from 'picomatch';
import { parse as parseYaml } from 'yaml';
import { locate } from '../../core/project.ts';
import { BIOME_CONFIGS } from '../../core/storage/biome.ts';
import { isRecord } from '../../core/storage/document.ts';
import { readText } from '../../core/storage/files.ts';
import { ancestors, shortPath } from '../../core/storage/paths.ts';
import { type Fields, fields, records } from '../../hooks/input.ts';
import type { Style } from './json-style.ts';

/** How a project's Prettier or Biome would lay out one JSON file. Their configuration is read, and never run. */

interface Config {
  folder: string;
  name: string;
  text: string;
}

const PRETTIER_CONFIGS = [
  'package.json',
  '.prettierrc',
  '.prettierrc.json',
  '.prettierrc.yaml',
  '.prettierrc.yml',
].concat(['js', 'mjs', 'cjs', 'ts'].flatMap((ending) => [`.prettierrc.${ending}`, `prettier.config.${ending}`]));

const sizeOf = (value: unknown) => (/^[1-9]\d{0,2}$/.test(String(value)) ? Number(value) : undefined);
const indentShownBy = (configs: Config[]) =>
  configs.map(({ text }) => /^\{\r?\n([ \t]+)"/.exec(text)?.[1]).find(Boolean);

/** In both .editorconfig and Prettier's overrides, a pattern with no slash matches at any depth. */
const matches = (patterns: unknown, folder: string, file: string) =>
  [patterns].flat().some((pattern) => {
    if (typeof pattern !== 'string' || !pattern) return false;
    const options = { dot: true, basename: !pattern.includes('/') };
    return picomatch.isMatch(shortPath(folder, file), pattern.replace(/^\/(?=.)/, ''), options);
  });

/** Under Prettier's names. `configs` has the nearest first. */
function editorOptions(configs: Config[], file: string): Fields {
  const root = configs.findIndex(({ text }) => /^\s*root\s*=\s*true/im.test(text));
  const set: Record<string, string> = {};
  for (const { folder, text } of configs.slice(0, root < 0 ? undefined : root + 1).toReversed()) {
    let applies = false;
    for (const [, section, key, value = ''] of text.matchAll(/^[ \t]*(?:\[(.*)\]|(\w+)[ \t]*=[ \t]*(\w+))/gm)) {
      if (!key) applies = matches(section, folder, file);
      else if (applies) set[key.toLowerCase()] = value.toLowerCase();
    }
  }
  return {
    useTabs: set.indent_style === 'tab' || set.indent_size === 'tab',
    tabWidth: sizeOf(set.indent_size) ?? set.tab_width,
    printWidth: set.max_line_length,
    endOfLine: set.end_of_line,
  };
}

/** Of a script, only the options that are written out can be known. Those of an override are left out. */
function scriptOptions(script: string): Fields {
  const general = script.replace(/options["']?\s*:\s*\{[^}]*\}/g, '');
  const pairs = [...general.matchAll(/(\w+)["']?\s*:\s*["']?(\w+)/g)];
  return Object.fromEntries(pairs.map(([, key, value]) => [key, value]));
}

function unlessBroken(yaml: string): unknown {
  try {
    return parseYaml(yaml, { logLevel: 'error' });
  } catch {
    return undefined;
  }
}

/** Undefined if the file has no options, or only names a shared configuration. */
function prettierOptions({ folder, name, text }: Config, file: string): Fields | undefined {
  if (/[jt]s$/.test(name)) return scriptOptions(text);
  const config: unknown = name === 'package.json' ? fields(text).prettier : unlessBroken(text);
  if (!isRecord(config)) return undefined;
  const overrides = records(config.overrides).filter(
    ({ files, excludeFiles }) => matches(files, folder, file) && !matches(excludeFiles, folder, file),
  );
  return Object.assign({}, config, ...overrides.map(({ options }) => fields(options)));
}

function biomeStyle(config: Config): Style {
  const { formatter, json } = fields(parse(config.text));
  const { indentStyle, indentWidth, lineWidth, lineEnding, expand } = {
    ...fields(formatter),
    ...fields(fields(json).formatter),
  };
  const stated = indentStyle === 'space' ? ' '.repeat(sizeOf(indentWidth) ?? 2) : '\t';
  return {
    // Biome formats its own configuration, which so shows the effect of `extends` and .editorconfig too.
    indent: indentShownBy([config]) ?? stated,
    width: expand === 'always' ? 0 : sizeOf(lineWidth),
    crlf: lineEnding === 'crlf' || undefined,
  };
}

/** What the formatter's configuration says of `file`, else what the project's own JSON shows. */
export function styleOf(project: string, file: string): Style {
  const folders = ancestors(project, locate(project).checkout);
  const read = (names: string[]): Config[] =>
    folders.flatMap((folder) =>
      names.flatMap((name) => {
        const text = readText(join(folder, name));
        return text === undefined ? [] : { folder, name, text };
      }),
    );
  const [biome] = read(BIOME_CONFIGS);
  if (biome) return biomeStyle(biome);
  const { useTabs, tabWidth, printWidth, endOfLine } = {
    ...editorOptions(read(['.editorconfig']), file),
    ...read(PRETTIER_CONFIGS)
      .map((config) => prettierOptions(config, file))
      .find(Boolean),
  };
  const stated = String(useTabs) === 'true' ? '\t' : ' '.repeat(sizeOf(tabWidth) ?? 0);
  return {
    indent: stated || indentShownBy(read(['tsconfig.json', 'package.json'])) || '  ',
    width: sizeOf(printWidth),
    crlf: endOfLine === 'crlf' || undefined,
  };
}
