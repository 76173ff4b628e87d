import { idKey, isFinal, isName, mayBeWord } from './ids.ts';
import { type Line, takeWhile } from './lines.ts';
import type { Place } from './places.ts';
import { checklist, hasOwnFields, withAdded } from './unnumbered.ts';

/** Decides which lines of a plan are tasks. */

export interface Entry extends Place {
  id: string;
  title: string;
  /** A heading that only introduces a checkbox with the same id. */
  yields?: boolean;
  /** Its id may only give its present place in a list. */
  unnumbered?: boolean;
  /** It has no id, in a list whose other tasks have one. */
  added?: boolean;
}

/** `3.` or `3)`, before or after the box, which no title starts with. */
const COUNTED = /^\W*(?:[xX]\]\W*)?\d+[a-zA-Z]?\**[.)](?!\d)/;

const isLettered = ({ line }: Place) => Boolean(line.box && line.label && isName(line.label.id));

/** The task headings whose numbered boxes are their steps: the numbers start at 1, and no other heading goes on. */
function withSteps(entries: Entry[]): Set<Line | undefined> {
  const boxes = entries.filter(({ line, parent, id }) => line.box && parent && /^\d+$/.test(idKey(id)));
  const restarts = boxes.filter(({ id }) => idKey(id) === '1').map(({ parent }) => parent);
  const [only] = restarts;
  const isTwin = boxes.length === 1 && idKey(only?.label?.id ?? '') === '1';
  const isOneOfSeveral = entries.some(
    ({ line }) => line.heading && line !== only && line.heading.level === only?.heading?.level,
  );
  const standsAlone = isOneOfSeveral && !isTwin && boxes.every(({ parent }) => parent === only);
  return new Set(restarts.length > 1 || standsAlone ? restarts : []);
}

function entriesWithIds(places: Place[]): Entry[] {
  const found = places.flatMap((place) => {
    const { label } = place.line;
    // Under a task heading, `a.` and `b.` are its steps.
    if (!label || (isLettered(place) && !label.explicit && (place.parent || place.aside))) return [];
    return [{ ...place, ...label, key: idKey(label.id), unnumbered: isLettered(place) }];
  });
  // One "S3: create the bucket" in a list is a word, and no id.
  const labelled = found.length === 1 ? found.filter(({ id, explicit }) => explicit || !mayBeWord(id)) : found;
  const stepped = withSteps(labelled);
  const candidates = labelled.filter(({ line, parent }) => !(line.box && stepped.has(parent)));
  const plain = new Set(candidates.filter((each) => each.aside !== 'criteria').map(({ key }) => key));
  // Under a criteria heading, only a final task or the continuation of the task list is a task.
  const entries = candidates.filter(
    ({ line, key, aside, underTasks }) =>
      aside !== 'criteria' || (!plain.has(key) && (underTasks || isFinal(key) || line.heading)),
  );
  const boxes = entries.filter(({ line }) => line.box);
  const listed = new Set(boxes.map(({ key }) => key));
  const introduced = new Set(boxes.map(({ key, parent }) => `${key} ${parent?.number}`));
  const withBoxes = new Set(places.filter(({ line }) => line.box).map(({ parent }) => parent));
  return entries.map((entry) => {
    const { line, key } = entry;
    const hasTwin = introduced.has(`${key} ${line.number}`) || (listed.has(key) && !withBoxes.has(line));
    return { ...entry, yields: !line.box && hasTwin };
  });
}

/** Whether what looks like ids are only the first words of a few titles in a plain list, such as `404: add a page`. */
function areWords(ordinary: Entry[], plain: Entry[]): boolean {
  // Letters are ids only if they leave no box of the list out.
  if (ordinary.every(isLettered)) return plain.length > ordinary.length;
  const sections = new Set(ordinary.map(({ section }) => section));
  const list = new Set(plain.filter(({ section }) => sections.has(section)).map(({ line }) => line));
  const mayBeTitle = ({ line, id }: Entry) =>
    list.has(line) && !line.label?.explicit && !COUNTED.test(line.text) && !/^[01](?:\.1)?$/.test(idKey(id));
  return list.size >= 2 * ordinary.length && ordinary.every(mayBeTitle);
}

/** Every line that introduces a task, in order. An id may come more than once. */
export function outline(lines: Line[], places: Place[]): Entry[] {
  const shown = places.filter(({ line }) => !line.fence);
  const withIds = entriesWithIds(shown.filter(({ aside }) => aside !== 'excluded'));
  const plain = checklist(shown, withIds);
  const isOrdinary = ({ id }: Entry) => !isFinal(id);
  if (areWords(withIds.filter(isOrdinary), plain.filter(isOrdinary))) return plain;
  if (withIds.length) return withAdded(lines, shown, withIds);
  // A plan's only task list may follow its `Out of scope` with no heading of its own.
  const trailing = entriesWithIds(shown);
  const startsWork = ({ id, line }: Entry) => idKey(id) === '1' && (line.heading || hasOwnFields(lines, line));
  if (trailing.some(startsWork)) return trailing;
  // With no other tasks, a fence that is the task list, or the whole plan, is no example.
  const [title, ...rest] = lines.filter(({ text }) => text);
  const isWhole = (title?.heading ? rest[0] : title)?.fence && !rest.some(({ heading }) => heading);
  return entriesWithIds(places.filter(({ underTasks }) => underTasks || isWhole));
}

/** The lines under an entry: up to a heading that is not its own, and for a checkbox up to the next entry. */
export function linesUnder(entry: Entry, lines: Line[], entryLines: Set<Line>): Line[] {
  const level = entry.line.heading?.level;
  return takeWhile(lines, entry.line.number, (line) =>
    level === undefined ? !line.heading && !entryLines.has(line) : !line.heading || line.heading.level > level,
  );
}
