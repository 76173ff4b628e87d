import { opensMarkdown } from './fences.ts';
import { headingLabel, idKey, undecorated } from './ids.ts';
import type { Line } from './lines.ts';
import type { Entry } from './outline.ts';
import type { Place } from './places.ts';
import { firstOfEach, nested, setAside, stray, withoutId } from './stray-boxes.ts';
import type { Finding } from './types.ts';

/** Warnings for lines that a reader would take for tasks, though the rules do not count them. */

const AS_TASK = 'Write it as "### Task 3: Title" or "- [ ] 3. Title"';
const NAMES_A_TASK =
  /^(?:task|todo)(?:\s?[:：]\s*\S|[\s#_-]*\d|\s+[a-z](?:\s|$)|\s+(?:one|two|three|four|five|six|seven|eight|nine|ten)\b|\s+(?!list|details?|summary|overview|order|breakdown|status|dependenc)[^\s:：]+(?:[:：]|\s[-–—]\s)\s*\S)/i;
const NUMBERED = /^(?:(?:step|item|sub-?task|story|ticket)\s*#?\w{1,4}|[a-z]{0,8}-?\d[\w.-]{0,6}|[a-z])[.:)]\s/i;
const BROKEN_BOX = /^(?:[-*+]\s*)?\[[^\]]{0,2}\]\s*\**(?:task\s*|[TF])?\d+[.:)]/i;

/** A heading that calls itself a task, or is numbered and stands in a row of task headings. */
function headings(places: Place[], entries: Entry[]): Finding[] {
  const rowOf = ({ section, line }: Place) => `${section} ${line.heading?.level}`;
  const rows = new Set(entries.map(rowOf));
  return places
    .filter((place, index) => {
      const { heading, label } = place.line;
      if (!heading || label || (!index && heading.level === 1)) return false;
      const title = undecorated(heading.title);
      return NAMES_A_TASK.test(title) || (rows.has(rowOf(place)) && NUMBERED.test(title));
    })
    .map(({ line }) => stray(line, `This heading is not counted as a task. If it is one: ${AS_TASK}.`));
}

/** A line that gives an id which the plan does not have, and is neither a heading nor an unindented box. */
function misspelt(lines: Line[], taken: Set<Line>, isNew: (id: string) => boolean): Line[] {
  return lines.filter((line) => {
    if (line.fence || line.heading || line.indent > 3) return false;
    if (line.box)
      return line.indent > 1 && line.label && isNew(line.label.id) && (line.label.explicit || !taken.has(line));
    if (BROKEN_BOX.test(line.text)) return true;
    const label =
      /^(?:\s*#+\s*\W*|[-*_\s]{0,5})task\s*#?[\w.]+\W{0,2}[:.：—–]/i.test(line.text.slice(0, 80)) &&
      headingLabel(line.text);
    return label && isNew(label.id) && (!line.indent || line.text.includes('#'));
  });
}

/** A task with a new id, in a fence that may not be an example: in the task list, or after other code. */
function fenced(lines: Line[], entries: Entry[], places: Place[], isNew: (id: string) => boolean): Finding[] {
  const inTaskList = new Set(places.filter(({ underTasks }) => underTasks).map(({ line }) => line));
  const doubtful = lines.filter((line) => {
    const opening = lines[(line.fence ?? 0) - 1];
    if (!opening || opensMarkdown(opening) || line.indent > 1 || !line.label || !isNew(line.label.id)) return false;
    const lead = lines[opening.number] as Line;
    return !entries.length || inTaskList.has(line) || !(lead.label || /^[#`~]/.test(lead.text));
  });
  return firstOfEach(doubtful, ({ fence }) => fence).map((line) =>
    stray(
      line,
      `This is in the code fence of line ${line.fence}, so it is not a task. If it is one, close the fence above it.`,
    ),
  );
}

/** `taken` are the lines that belong to a task. */
export function strays(lines: Line[], places: Place[], entries: Entry[], taken: Set<Line>): Finding[] {
  const ids = new Set(entries.map(({ id }) => idKey(id)));
  const isNew = (id: string) => !ids.has(idKey(id));
  return [
    ...headings(places, entries),
    ...withoutId(lines, places, entries, [NAMES_A_TASK, NUMBERED]),
    ...setAside(lines, places, entries, ids),
    ...[...new Set([...misspelt(lines, taken, isNew), ...nested(lines, ids)])].map((line) =>
      stray(line, `This line is not counted as a task. If it is one: ${AS_TASK}, unindented.`),
    ),
    ...fenced(lines, entries, places, isNew),
  ];
}
