import { undecorated, withoutBold } from './ids.ts';
import type { Line } from './lines.ts';

/** Where a line stands in a plan, as the headings above it say. */
export interface Place {
  line: Line;
  /** The line number of the heading that it stands under. */
  section: number;
  underTasks: boolean;
  underCriteria: boolean;
  /** Under a heading such as `Summary` or `Task details`, which speaks of tasks that are listed elsewhere. */
  inRecap: boolean;
  /** The wave or phase that it belongs to, such as `wave 2`. */
  stage: string;
  /** The task heading, such as `### Task 3`, that it stands under. */
  parent?: Line;
}

export const TASKS_HEADING = /^[^a-z]*(?:to-?dos?|tasks?(?: list)?)(?:\s*[(:–—-].*)?$/i;
const CRITERIA =
  /acceptance criteria|^\W*acceptance\W*$|definition of done|success criteria|(?:final|verification|completion|review) checklist|[验驗]收(?:$|[标標条條清])|完成标准|完了条件|완료 (?:기준|조건)/i;
const RECAP =
  /^(?:summary|recap|overview|progress|status) (?:of|so far|by|report|update)|(?:\b(?:summary|recap|overview|progress|status|details?|breakdown|checklist|track(?:er|ing)|notes|log|contents|glance|tl;?dr|order|commits?|strategy|out of scope|must not have)|总结|概览|摘要|进度|详情|まとめ|概要|進捗|요약|개요|현황)\W*$/i;
const STAGE =
  /^(?:(?:wave|phase|stage|part|sprint|milestone|batch|round|week|day|step|module|chunk|epic|track|group|fase|阶段|フェーズ)\s*(?:\d[\w.]*|[a-z]\b|[ivx]+\b)|第.{1,3}(?:阶段|波)|\d+\s?단계)/i;
const BOLD_LINE = /^\*\*[^*]+\*\*[:：]?$/;

const namesRecap = (title: string) => RECAP.test(title.replace(/\s*(?:[(（:：]|\s[-–—]\s).*/s, ''));

export const stageOf = (line: Line | undefined): string | undefined =>
  STAGE.exec(undecorated(line?.heading?.title ?? ''))?.[0].toLowerCase();

function readHeading(line: Line, level: number, isFirst: boolean) {
  const title = withoutBold(line.heading?.title ?? '').slice(0, 200);
  const isPlain = !line.label && !(level === 1 && isFirst);

  return {
    line,
    level,
    stage: stageOf(line),
    tasks: TASKS_HEADING.test(title),
    criteria: isPlain && CRITERIA.test(title),
    recap: isPlain && namesRecap(undecorated(title)),
  };
}

/** Every unindented box and every heading. */
export function placesOf(lines: Line[]): Place[] {
  let above: ReturnType<typeof readHeading>[] = [];
  let underRecapLabel = false;
  const places: Place[] = [];
  for (const line of lines) {
    const { heading } = line;
    if (heading) above = above.filter(({ level }) => level < heading.level);
    if (heading || BOLD_LINE.test(line.text)) underRecapLabel = !heading && namesRecap(undecorated(line.text));
    if (!heading && !(line.box && line.indent <= 1)) continue;
    places.push({
      line,
      section: above.at(-1)?.line.number ?? 0,
      underTasks: above.some(({ tasks }) => tasks),
      underCriteria: above.some(({ criteria }) => criteria),
      inRecap: underRecapLabel || above.some(({ recap }) => recap),
      stage: above.flatMap(({ stage }) => stage ?? []).join(', '),
      parent: above.findLast((each) => each.line.label)?.line,
    });
    if (heading) above.push(readHeading(line, heading.level, places.length === 1));
  }
  return places;
}
