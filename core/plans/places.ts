import { type Aside, asideIn, type Recap, recapIn, stageIn, TASKS_HEADING } from './headings.ts';
import { idKey, withoutBold } from './ids.ts';
import { type Line, takeWhile } from './lines.ts';

/** Where a line stands in a plan, as the headings and labels above it say. */
export interface Place {
  line: Line;
  /** The line number of the heading that it stands under. */
  section: number;
  underTasks: boolean;
  aside?: Aside;
  recap?: Recap;
  /** The wave or phase that it belongs to, such as `wave 2`. */
  stage: string;
  /** The task heading, such as `### Task 3`, that it stands under. */
  parent?: Line;
  /** What its list goes on from: the nearest heading, box with an id, label or paragraph above it. */
  lead?: Line;
}

const BOLD_LINE = /^\*\*[^*]+\*\*[:：]?$/;
const PLAIN_LABEL = /^\w[\w ()-]{0,30}[:：]$/;
const ITEM = /^\s*(?:[-*+]|\d+[.)])\s/;

const isOuterBox = ({ box, indent }: Line): boolean => Boolean(box) && indent <= 1;
const leads = (line: Line) =>
  line.text && line.indent <= 1 && (line.box ? line.label : !ITEM.test(line.text) || /[:：]\**$/.test(line.text));

function readHeading(line: Line, level: number, isFirst: boolean) {
  const title = withoutBold(line.heading?.title ?? '').slice(0, 200);
  const isPlain = !line.label && !(level === 1 && isFirst);
  return {
    line,
    level,
    stage: stageIn(title),
    tasks: TASKS_HEADING.test(title),
    aside: isPlain ? asideIn(title) : undefined,
    recap: isPlain ? recapIn(title) : undefined,
    holdsWork: Boolean(line.label),
    /** Where the list that it interrupts goes on. */
    end: undefined as Line | undefined,
  };
}

/** A task's own `#### Acceptance Criteria` has no closing mark. It ends at a box that is more of a task than its items. */
function resumption(lines: Line[], heading: Line): Line | undefined {
  const rank = (line: Line) => (isOuterBox(line) ? (line.label ? 2 : 1) : 0);
  const items = takeWhile(lines, heading.number, (line) => !line.heading).filter(
    ({ text, box, fence }) => !fence && (box || ITEM.test(text)),
  );
  const next = items.find((line) => rank(line) > rank(items[0] as Line));
  return next?.label && idKey(next.label.id) === '1' ? undefined : next;
}

/** The boxes that directly follow a label such as `**Out of scope**`, up to a gap or a box of another kind. */
function labelledAsides(lines: Line[]): Map<Line, Aside> {
  const found = new Map<Line, Aside>();
  for (const { text, fence, number } of lines) {
    const aside =
      !fence && (BOLD_LINE.test(text) || PLAIN_LABEL.test(text)) && asideIn(withoutBold(text).slice(0, 200));
    if (!aside) continue;
    const start = number + takeWhile(lines, number, (line) => !line.text).length;
    const first = lines[start];
    if (!first || !isOuterBox(first) || (aside === 'criteria' && first.label)) continue;
    const belongs = (line: Line) => line.indent > 1 || (isOuterBox(line) && !line.label === !first.label);
    for (const line of takeWhile(lines, start, belongs)) found.set(line, aside);
  }
  return found;
}

/** Every unindented box and every heading. */
export function placesOf(lines: Line[]): Place[] {
  const labelled = labelledAsides(lines);
  let above: ReturnType<typeof readHeading>[] = [];
  let recapLabel: Recap | undefined;
  let lead: Line | undefined;
  const places: Place[] = [];
  for (const line of lines) {
    const { heading } = line;
    above = above.filter(({ level, end }) => end !== line && (!heading || level < heading.level));
    if (heading || BOLD_LINE.test(line.text)) recapLabel = heading ? undefined : recapIn(line.text);
    const nearest = above.at(-1);
    if (heading || isOuterBox(line)) {
      const recaps = [recapLabel, ...above.map(({ recap }) => recap)];
      places.push({
        line,
        section: nearest?.line.number ?? 0,
        underTasks: above.some(({ tasks }) => tasks),
        aside: above.find(({ aside }) => aside)?.aside ?? labelled.get(line),
        recap: recaps.includes('surely') ? 'surely' : recaps.find(Boolean),
        stage: above.flatMap(({ stage }) => stage ?? []).join(', '),
        parent: above.findLast((each) => each.line.label)?.line,
        lead,
      });
    }
    if (line.fence) continue;
    if (leads(line)) lead = line;
    if (nearest && isOuterBox(line)) nearest.holdsWork = true;
    if (!heading) continue;
    const read = readHeading(line, heading.level, places.length === 1);
    if (read.aside && heading.level > 2 && nearest?.holdsWork) read.end = resumption(lines, line);
    above.push(read);
  }
  return places;
}
