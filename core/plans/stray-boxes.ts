import { CONFIGURATION, stageIn } from './headings.ts';
import { idKey, undecorated } from './ids.ts';
import type { Line } from './lines.ts';
import type { Entry } from './outline.ts';
import type { Place } from './places.ts';
import { type Finding, warning } from './types.ts';
import { hasOwnFields, siblings } from './unnumbered.ts';

/** Warnings for open boxes that are not counted, where that may lose work. One for a list is enough. */

export const stray = ({ number }: Line, message: string): Finding => warning('not-a-task', number, message);
export const firstOfEach = <T>(items: T[], groupOf: (item: T) => unknown): T[] => [
  ...new Map(items.toReversed().map((item) => [groupOf(item), item])).values(),
];

const isOpen = ({ box, fence }: Line) => box?.mark === 'open' && !fence;
const isWave = (line?: Line) => /^[-*+]\s+\W*(?:wave|phase)\b/i.test(line?.text.slice(0, 40) ?? '');
const bySection = ({ section }: Place) => section;

/** An id that is new and carries on the plan's numbering, as that of a first step or criterion does not. */
function continues({ label }: Line, ids: Set<string>): boolean {
  const key = idKey(label?.id ?? '');
  return Number(key) > 1 && !ids.has(key) && ids.has(`${Number(key) - 1}`);
}

/** A box with no id: in a list of tasks, named like one, with fields of its own, or in a part that should have tasks. */
export function withoutId(lines: Line[], places: Place[], entries: Entry[], shapes: RegExp[]): Finding[] {
  const counted = new Set(entries.filter(({ line }) => line.box).map(({ line }) => line));
  const sections = new Set(entries.map(bySection));
  const titleOf = ({ section }: Place) => undecorated(lines[section - 1]?.heading?.title ?? '');
  const open = places.filter(({ line, aside }) => isOpen(line) && !counted.has(line) && !(aside && line.label));
  const free = open.filter(({ parent, aside }) => !parent && !aside);
  const loose = free.filter(({ recap }) => !recap);
  const beside = open.filter(({ line }) =>
    [lines[line.number - 2], lines[line.number]].some((each) => each && counted.has(each)),
  );
  const inList = siblings(places, entries).filter(({ line }) => isOpen(line));
  const named = loose.filter(({ line }) => shapes.some((shape) => shape.test(undecorated(line.box?.label ?? ''))));
  const withFields = free.filter((place) => !CONFIGURATION.test(titleOf(place)) && hasOwnFields(lines, place.line));
  const isForTasks = (place: Place) =>
    place.underTasks || stageIn(titleOf(place)) || /\b(?:tasks|to-?dos)\W*$/i.test(titleOf(place));
  const apart = loose.filter((place) => !sections.has(place.section) && isForTasks(place));
  const firsts = [...firstOfEach(inList, ({ lead }) => lead), ...firstOfEach([...apart, ...withFields], bySection)];
  const advice = entries.some(({ unnumbered }) => !unnumbered) ? 'Number it' : 'Move it to the tasks';
  return [...new Set([...beside, ...named, ...firsts])].map(({ line }) =>
    stray(line, `This box has no id, so it is not counted as a task. ${advice}, or indent it under its task.`),
  );
}

/** A task that may have slipped in among the criteria, or among what the plan leaves out. */
export function setAside(lines: Line[], places: Place[], entries: Entry[], ids: Set<string>): Finding[] {
  const counted = new Set(entries.map(({ line }) => line));
  const left = places.filter(({ line, aside }) => aside && !line.fence && !counted.has(line));
  const withIds = left.filter(({ line }) => line.label && line.box?.mark !== 'done');
  const numbered = firstOfEach(
    left.filter(({ line }) => line.label),
    bySection,
  ).filter(({ line }) => !ids.has(idKey(line.label?.id ?? '')));
  const doubted = new Set(
    numbered
      .filter(({ line, aside }) => aside === 'excluded' || continues(line, ids) || hasOwnFields(lines, line))
      .map(bySection),
  );
  // Where the first criterion has a check, checks are how criteria are written.
  const boxes = left.filter(({ line, parent }) => line.box && !parent);
  const bare = new Set(
    firstOfEach(boxes, bySection).flatMap(({ line, section }) => (hasOwnFields(lines, line) ? [] : section)),
  );
  const found = [
    ...withIds.filter(({ section }) => doubted.has(section)),
    ...boxes.filter(({ line, section }) => isOpen(line) && bare.has(section) && hasOwnFields(lines, line)),
  ];
  return firstOfEach(found, bySection).map(({ line, aside }) => {
    const among = aside === 'criteria' ? 'criteria' : 'what the plan leaves out';
    return stray(
      line,
      `This stands among ${among}, so it is not counted as a task. If it is one, move it to the tasks.`,
    );
  });
}

/** The first box of each indented list, if it carries on the plan's numbering or stands under a wave. */
export function nested(lines: Line[], ids: Set<string>): Line[] {
  const firsts = new Map<Line | undefined, Line>();
  let owner: Line | undefined;
  for (const line of lines) {
    if (line.fence || !line.text) continue;
    if (line.indent <= 1) owner = line;
    else if (line.box && line.label && !firsts.has(owner)) firsts.set(owner, line);
  }
  return [...firsts].flatMap(([over, line]) => (isOpen(line) && (continues(line, ids) || isWave(over)) ? line : []));
}
