import { clip, oneLine, sentences } from '../../text/format.ts';

/** The comment tags, in argc's style, by which a script declares itself. */

export interface Parameter {
  name: string;
  type: 'boolean' | 'string' | 'integer' | 'number';
  description: string;
  required?: boolean;
  repeats?: boolean;
  choices?: string[];
  fallback?: string;
}

export interface Declaration {
  /** Empty if the script has no `@describe`. */
  description: string;
  readOnly: boolean;
  parameters: Parameter[];
  skipped: { line: number; why: string }[];
}

const NAME = String.raw`^(?:-\w\s+)?--(?<name>[A-Za-z\d][\w-]{0,63})`;
const FLAG = new RegExp(String.raw`${NAME}(?:\s+(?<description>.*))?$`);
const OPTION = new RegExp(
  String.raw`${NAME}(?<mark>!|[*+],?)?(?:=(?<fallback>"[^"]*"|'[^']*'|[^\s"'\x60]+)|\[(?<first>=)?(?<choices>[^[\]\x60]+)\])?` +
    String.raw`(?:\s+<(?<notation>[^<>\s]+)>)?(?:\s+(?![<\s])(?<description>.*))?$`,
);
const TYPES = new Map<string, Parameter['type']>([
  ['INT', 'integer'],
  ['NUM', 'number'],
]);
const FORMS: Partial<Record<Parameter['type'], RegExp>> = { integer: /^-?\d+$/, number: /^-?\d+(?:\.\d+)?$/ };
const MAX_DESCRIPTION = 1000;

const unquoted = (text: string) => text.trim().replace(/^(["'])(.*)\1$/, '$2');

function readFlag(text: string): Parameter | string {
  const { name, description = '' } = FLAG.exec(text)?.groups ?? {};
  return name ? { name, type: 'boolean', description } : 'write it as "@flag --name", then its description';
}

function readOption(text: string): Parameter | string {
  const { name, mark = '', first, notation = '', description = '', ...given } = OPTION.exec(text)?.groups ?? {};
  if (!name) return 'write it as "@option --name", then any of !, * or +, [a|b] or =default, and <INT> or <NUM>';
  if (/^(?!["']).*\[.*\|/.test(given.fallback ?? '')) return 'put its default first among its choices, as in [=a|b]';
  const type = TYPES.get(notation.toUpperCase()) ?? 'string';
  const choices = given.choices?.split('|').map(unquoted);
  const fallback = first ? choices?.[0] : given.fallback && unquoted(given.fallback);
  if (choices?.includes('')) return 'one of its choices is empty';
  if ([...(choices ?? []), fallback ?? '0'].some((value) => FORMS[type]?.test(value) === false))
    return `its choices and default must be of the type <${notation}>`;
  return { name, type, description, required: /[!+]/.test(mark), repeats: /[*+]/.test(mark), choices, fallback };
}

/** A parameter, or why the tag is wrong. Other programs have tags too, so an unknown one is wrong only if it looks like ours. */
function readTag(tag: string, text: string): Parameter | string | undefined {
  if (tag === 'flag') return readFlag(text);
  if (tag === 'option') return readOption(text);
  if (tag === 'readonly') return '@readonly stands alone on its line';
  if (tag === 'describe') return 'a tool has one @describe, with text after it';
  if (tag === 'arg' || tag === 'cmd') return `@${tag} is not supported: use @option`;
  const looksOurs = /^--\w/.test(text) || /^(?:read-?only|describe|option|flag)/i.test(tag);
  return looksOurs ? `@${tag} is none of @describe, @flag, @option and @readonly` : undefined;
}

/** Tags stand in line comments. A block comment does not count, since JSDoc has a `@readonly` of its own. */
export function readTags(script: string): Declaration {
  const found: Declaration = { description: '', readOnly: false, parameters: [], skipped: [] };
  let continued: { description: string } | undefined;
  for (const [index, line] of script.split('\n').entries()) {
    const comment = /^\s*(?:#+|\/\/+)(.*)/.exec(line)?.[1]?.trim() ?? '';
    const [, tag, text = ''] = /^@([\w-]+)\s*(.*)/.exec(comment) ?? [];
    if (!tag && comment && continued) {
      continued.description = sentences(continued.description, comment);
      continue;
    }
    continued = undefined;
    if (tag === 'readonly' && !text) found.readOnly = true;
    else if (tag === 'describe' && !found.description) continued = Object.assign(found, { description: text });
    else if (tag) {
      const read = readTag(tag, text);
      const isRepeat = typeof read === 'object' && found.parameters.some(({ name }) => name === read.name);
      const outcome = isRepeat ? `--${read.name} is declared already` : read;
      if (typeof outcome === 'string') found.skipped.push({ line: index + 1, why: outcome });
      else if (outcome) {
        found.parameters.push(outcome);
        continued = outcome;
      }
    }
  }
  for (const each of [found, ...found.parameters]) each.description = clip(oneLine(each.description), MAX_DESCRIPTION);
  return found;
}
