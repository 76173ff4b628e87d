import { NONE, withoutAsides } from './fields.ts';
import { ID, idKey, isName, mayBeWord, NAME, TASK_WORD } from './ids.ts';

export interface Stated {
  ids: string[];
  unknown: string[];
  /** False if any part of the text was not understood. */
  readable: boolean;
}

const THROUGH = String.raw`(?:[-–—~～]|\.\.+|to|through)`;
const SEPARATOR = /[,;，、；&+/]|\band\b|和/i;
/** `A` is a task in "Task A" and in "A, B", and not in "a working database". */
const NAMED = String.raw`(?<=${TASK_WORD}\s*)${NAME}|${NAME}(?=\s*(?:$|[,;:.]|${THROUGH}(?:\s|${NAME}\b)))`;

function grammar(shape: string): { item: RegExp; reason: RegExp } {
  const reference = String.raw`(?:${TASK_WORD}\s*)?#?((?:${shape})(?:#\d+)?)(?![\dA-Z])`;
  return {
    item: new RegExp(String.raw`^\s*${reference}(?:\s*${THROUGH}\s*${reference})?`, 'i'),
    reason: new RegExp(String.raw`(?<=\S)(?:\s[-–—]\s|:\s)(?!${reference})[^,;]*`, 'gi'),
  };
}

/** Gives a reader of `Tasks 0-1, T3 (needs the table)`, for a plan with these ids, in order. */
export function dependencyReader(ids: string[]): (text: string, own: string) => Stated {
  const hasNames = ids.some(isName);
  const { item: ITEM, reason } = grammar(hasNames ? `${NAMED}|${ID}` : ID);
  const positions = new Map(ids.map((id, index) => [idKey(id), index]));
  const initials = new Set(ids.map((id) => id[0]?.toLowerCase()));

  /** An id that several tasks have stands for all of them that come before `own`, since any may be meant. */
  function meant(id: string, own: string): string[] {
    const earlier: string[] = [];
    let at = positions.get(idKey(id));
    for (let nth = 2; at !== undefined; at = positions.get(`${idKey(id)}#${nth++}`))
      if (at < (positions.get(idKey(own)) ?? 0)) earlier.push(ids[at] as string);
    return earlier.length ? earlier : [id];
  }

  return (text, own) => {
    const stated: Stated = { ids: [], unknown: [], readable: true };
    if (NONE.test(text)) return stated;
    const items = withoutAsides(text)
      .replace(/[[\]`*]/g, '')
      .replace(reason, '')
      .split(SEPARATOR)
      .filter((item) => item.trim());
    if (!items.length) stated.readable = false;
    for (const item of items) {
      const [matched = '', first, last] = ITEM.exec(item) ?? [];
      const rest = item.slice(matched.length);
      if (first && ITEM.test(rest)) items.push(rest);
      else if (!first || /\d/.test(rest)) stated.readable = false;
      if (!first) continue;
      // In `F1-3`, the end takes the letter of the start.
      const end = last && /^\d/.test(last) ? `${/^\D*(?=\d)/.exec(first)?.[0] ?? ''}${last}` : (last ?? first);
      const [from, to] = [first, end].map((id) => positions.get(idKey(id)));
      // In a plan with no such ids, `S3` is a word and not a mistyped task.
      const isWord = mayBeWord(first) && first.length > 1 && !initials.has(first[0]?.toLowerCase());
      if (isWord) stated.readable = false;
      else if (from === undefined) stated.unknown.push(first);
      else if (to === undefined) stated.unknown.push(end);
      else {
        const range = ids.slice(Math.min(from, to), Math.max(from, to) + 1).filter((id) => !last || id !== own);
        stated.ids.push(...range.flatMap((id) => meant(id, own)));
      }
    }
    return stated;
  };
}
