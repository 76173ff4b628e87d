import { idKey, isFinal, isName, mayBeWord, withoutBold } from './ids.ts';
import { type Line, takeWhile } from './lines.ts';
import { type Place, TASKS_HEADING } from './places.ts';

/** Decides which lines of a plan are tasks. */

export interface Entry extends Place {
  id: string;
  title: string;
  /** A heading that only introduces a checkbox with the same id. */
  yields?: boolean;
  /** Its id may only give its present place in a list. */
  unnumbered?: boolean;
}

const isLettered = ({ line }: Place) => Boolean(line.box && line.label && isName(line.label.id));

function entriesWithIds(places: Place[]): Entry[] {
  const found = places.flatMap((place) => {
    const { label } = place.line;
    // Under a task heading, `a.` and `b.` are its steps.
    if (!label || (isLettered(place) && !label.explicit && (place.parent || place.underCriteria))) return [];
    return [{ ...place, ...label, key: idKey(label.id), unnumbered: isLettered(place) }];
  });
  // One "S3: create the bucket" in a list is a word, and no id.
  const labelled = found.length === 1 ? found.filter(({ id, explicit }) => explicit || !mayBeWord(id)) : found;
  // Numbering that starts again under each task heading counts that task's steps.
  const restarts = labelled.filter(({ line, parent, key }) => line.box && parent && key === '1');
  const stepped = new Set(restarts.length > 1 ? restarts.map(({ parent }) => parent) : []);
  const candidates = labelled.filter(({ line, parent }) => !(line.box && stepped.has(parent)));
  const plain = new Set(candidates.filter((each) => !each.underCriteria).map(({ key }) => key));
  // Under a criteria heading, only a final task or the continuation of the task list is a task.
  const entries = candidates.filter(
    ({ line, key, underCriteria, underTasks }) =>
      !underCriteria || (!plain.has(key) && (underTasks || isFinal(key) || line.heading)),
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

function entriesWithoutIds(places: Place[]): Entry[] {
  const hasTasksHeading = places.some(
    ({ line, underTasks }) => underTasks || TASKS_HEADING.test(line.heading?.title ?? ''),
  );
  return places
    .filter(({ line, underTasks, underCriteria }) => line.box && !underCriteria && (underTasks || !hasTasksHeading))
    .map((place, index) => ({
      ...place,
      id: `${index + 1}`,
      unnumbered: true,
      title: withoutBold(place.line.box?.label ?? ''),
    }));
}

/** Every line that introduces a task, in order. An id may come more than once. */
export function outline(lines: Line[], places: Place[]): Entry[] {
  const shown = places.filter(({ line }) => !line.fence);
  const withIds = entriesWithIds(shown);
  if (!withIds.every(isLettered)) return withIds;
  // Letters are ids only if they leave no box of the list out.
  const withoutIds = entriesWithoutIds(shown);
  if (withoutIds.length > withIds.length) return withoutIds;
  if (withIds.length) return withIds;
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
