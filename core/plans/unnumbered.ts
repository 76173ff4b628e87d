import { named, readFields } from './fields.ts';
import { TASKS_HEADING } from './headings.ts';
import { idKey, isFinal, withoutBold } from './ids.ts';
import { type Line, takeWhile } from './lines.ts';
import type { Entry } from './outline.ts';
import type { Place } from './places.ts';

/** Boxes that are tasks though they have no id. */

const numbered = (place: Place, id: string): Entry => ({
  ...place,
  id,
  unnumbered: true,
  title: withoutBold(place.line.box?.label ?? ''),
});

/** The plan as a plain checklist. A final task keeps its id, which is what makes it run last. */
export function checklist(places: Place[], withIds: Entry[]): Entry[] {
  const hasTasksHeading = places.some(
    ({ line, underTasks }) => underTasks || TASKS_HEADING.test(line.heading?.title ?? ''),
  );
  const finals = withIds.filter(({ id }) => isFinal(id));
  const finalLines = new Set(finals.map(({ line }) => line));
  return places
    .filter(({ line, aside, parent }) => line.box && !aside && !finalLines.has(parent ?? line) && !finalLines.has(line))
    .filter(({ underTasks, recap }) => underTasks || !(hasTasksHeading || (recap && finals.length)))
    .map((place, index) => numbered(place, `${index + 1}`))
    .concat(finals)
    .sort((a, b) => a.line.number - b.line.number);
}

/** Whether a `Verify` or `Files` is indented under this box. */
export function hasOwnFields(lines: Line[], box: Line): boolean {
  const under = takeWhile(lines, box.number, ({ text, indent }) => !text || indent > Math.max(box.indent, 1));
  return named(readFields(under), 'verify', 'files', 'file').length > 0;
}

/** The boxes with no id that are items of the same list as a task, with no label or paragraph to set them apart. */
export function siblings(places: Place[], entries: Entry[]): Place[] {
  const boxes = entries.filter(({ line }) => line.box);
  const counted = new Set<Line | undefined>(boxes.map(({ line }) => line));
  const sections = new Set(boxes.map(({ section }) => section));
  return places.filter(
    ({ line, lead, section, parent, aside, recap }) =>
      line.box &&
      !(line.fence || line.label || counted.has(line) || parent || aside || recap === 'surely') &&
      (counted.has(lead) || ((!lead || lead.heading) && sections.has(section))),
  );
}

/** Adds the siblings that have fields of their own. Each takes the number that it starts with, or else a free one. */
export function withAdded(lines: Line[], places: Place[], entries: Entry[]): Entry[] {
  const used = new Set(entries.map(({ id }) => idKey(id)));
  let last = entries.reduce((most, { id }) => Math.max(most, Number.parseInt(idKey(id), 10) || 0), 0);
  const added = siblings(places, entries)
    .filter(({ line }) => hasOwnFields(lines, line))
    .map((place) => {
      let id = /^\W*([1-9]\d{0,3})(?!\w|[.:]\d)/.exec(place.line.box?.label ?? '')?.[1];
      while (!id || used.has(id)) id = `${++last}`;
      used.add(id);
      return { ...numbered(place, id), added: true };
    });
  return [...entries, ...added].sort((a, b) => a.line.number - b.line.number);
}
