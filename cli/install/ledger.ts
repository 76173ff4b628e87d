import { getNodeValue, type Node } from 'jsonc-parser';
import { Refusal } from '../../core/errors.ts';
import { decode, editBytes, lineEndOf } from '../../core/text/encoding.ts';
import { digest } from '../../core/text/format.ts';
import { parseSettings } from '../../core/text/jsonc.ts';
import { insert, insideOf, nodeAt, remove, withInside } from './json-edit.ts';
import { hasStyle, restyle, type Style } from './json-style.ts';

/** Something that the installer wants in a settings file: an item in the list at `path`, or a value at `path`. */
export type Wanted = { path: string[]; item: string } | { path: string[]; value: unknown };

/** A value is known by its digest, which keeps this machine's paths out of the record. */
type Added = { path: string[]; item?: string; digest?: string };

/** What the installer has done to one settings file, so that exactly that can be undone. */
export interface Ledger {
  added: Added[];
  /** The lists and objects that it made, or found empty. `inside` is what an empty one had between its brackets. */
  containers: { path: string[]; inside?: string }[];
  /** What the file held if it had no JSON at all. Null if there was no file. */
  blank?: string | null;
  /** The layout of a file that was new, or laid out as the project's formatter would. It is kept that way. */
  style?: Style;
}

const digestOf = (value: unknown) => digest(JSON.stringify(value));
const asAdded = (wanted: Wanted): Added =>
  'item' in wanted ? wanted : { path: wanted.path, digest: digestOf(wanted.value) };
const same = (a: Added, b: Added) => a.path.join() === b.path.join() && a.item === b.item && a.digest === b.digest;
const withEmptyObject = (blank: string) =>
  `${blank}${/[^\r\n]$/.test(blank) ? lineEndOf(blank) : ''}{}${lineEndOf(blank)}`;

/** A ledger that holds while a file is on its way from one state to the other. */
export const eitherOf = (from: Ledger, to: Ledger): Ledger => ({
  ...to,
  added: [...from.added.filter((old) => !to.added.some((each) => same(each, old))), ...to.added],
});

/** Finds an addition, unless the user has since changed it and so made it theirs. */
function find(text: string, added: Added): Node | undefined {
  const node = nodeAt(text, added.path);
  if (added.item !== undefined) return node?.children?.find((child) => child.value === added.item);
  return node && digestOf(getNodeValue(node)) === added.digest ? node : undefined;
}

function add(text: string, ledger: Ledger, wanted: Wanted, file: string): string {
  const isItem = 'item' in wanted;
  if (isItem ? find(text, wanted) : nodeAt(text, wanted.path)) return text;
  const parents = isItem ? wanted.path : wanted.path.slice(0, -1);
  let edited = text;
  for (let depth = 0; depth <= parents.length; depth++) {
    const path = parents.slice(0, depth);
    const container = nodeAt(edited, path);
    const isList = (at: number) => isItem && at === parents.length;
    if (container?.type !== (isList(depth) ? 'array' : 'object')) {
      throw new Refusal(`In ${file}, "${path.join('.')}" should be ${isList(depth) ? 'a list' : 'an object'}.`);
    }
    const known = ledger.containers.some((each) => each.path.join() === path.join());
    if (!container.children?.length && !known) ledger.containers.push({ path, inside: insideOf(edited, container) });
    const key = wanted.path[depth];
    if (depth === parents.length) edited = insert(edited, container, isItem ? wanted.item : wanted.value, key);
    else if (!nodeAt(edited, parents.slice(0, depth + 1))) {
      edited = insert(edited, container, isList(depth + 1) ? [] : {}, key);
      ledger.containers.push({ path: parents.slice(0, depth + 1) });
    }
  }
  if (!ledger.added.some((each) => same(each, asAdded(wanted)))) ledger.added.push(asAdded(wanted));
  return edited;
}

function closeContainers(text: string, ledger: Ledger): string {
  let edited = text;
  for (const entry of ledger.containers.toSorted((a, b) => b.path.length - a.path.length)) {
    const container = nodeAt(edited, entry.path);
    if (container?.children?.length) continue;
    ledger.containers = ledger.containers.filter((each) => each !== entry);
    if (
      !container?.children ||
      insideOf(edited, container).replace(/\s/g, '') !== (entry.inside ?? '').replace(/\s/g, '')
    )
      continue;
    edited = entry.inside === undefined ? remove(edited, container) : withInside(edited, container, entry.inside);
  }
  return edited;
}

/**
 * Makes the installer's part of a settings file equal to `wanted`, and updates the ledger. No bytes means no file.
 * Unless `restore` is set, an addition that the user has since deleted stays deleted.
 */
export function reconcile(
  file: string,
  bytes: Buffer | undefined,
  ledger: Ledger,
  wanted: Wanted[],
  restore: boolean,
  style?: Style,
): Buffer | undefined {
  if (!wanted.length && !ledger.added.length) return bytes;
  parseSettings(bytes ? decode(bytes) : '', file);
  const isStyled = (as?: Style) => as !== undefined && (!bytes || hasStyle(bytes, as));
  if (!ledger.added.length) ledger.style = isStyled(style) ? style : undefined;
  const edited = editBytes(bytes ?? Buffer.alloc(0), (original) => {
    let text = original;
    if (!nodeAt(text, [])) [ledger.blank, text] = [bytes ? text : null, withEmptyObject(text)];
    const isWanted = (added: Added) => wanted.some((each) => same(asAdded(each), added));
    for (const added of ledger.added.filter((each) => !isWanted(each))) {
      const node = find(text, added);
      if (node) text = remove(text, node);
    }
    ledger.added = ledger.added.filter(isWanted);
    const missing = wanted.filter((each) => restore || !ledger.added.some((added) => same(added, asAdded(each))));
    for (const each of missing.toReversed()) text = add(text, ledger, each, file);
    text = closeContainers(text, ledger);
    return ledger.blank !== undefined && text === withEmptyObject(ledger.blank ?? '') ? (ledger.blank ?? '') : text;
  });
  const wasMissing = ledger.blank === null;
  if (!ledger.added.length) ledger.blank = undefined;
  if (wasMissing && !edited.length) return undefined;
  return (ledger.style && isStyled(ledger.style) && restyle(edited, ledger.style)) || edited;
}
