import { undecorated } from './ids.ts';

/** What the title of a heading or a label says of the boxes under it. */

export const TASKS_HEADING = /^[^a-z]*(?:to-?dos?|tasks?(?: list)?)(?:\s*[(:–—-].*)?$/i;
/** The sections whose fields are those of the whole plan. */
export const CONFIGURATION = /^(?:config|settings|(?:final )?verif)/i;

const CRITERIA =
  /acceptance criteria|^\W*acceptance\W*$|definition of done|success criteria|(?:final|verification|completion|review) checklist|[验驗]收(?:$|[标標条條清])|完成标准|完了条件|완료 (?:기준|조건)/i;
/** In `Phase 2: Acceptance criteria editor`, the criteria are what the work is about. */
const FURTHER_NOUN = /^ (?!(?:for|of|and|to|per|by|check\w*|met|summary)\b)[a-z]/i;
const EXCLUDED =
  /^(?:explicitly )?(?:(?:out[ -]of|not in)[ -]scope|must[ -]?not(?:[ -](?:haves?|do))?|non[ -]?goals|won['’]?t (?:do|have)|not in this plan|future (?:work|tasks|ideas|improvements|enhancements|considerations)|(?:open|unresolved) questions|非目标)(?: items)?\W*$/i;
const RECAP_START = /^(?:summary|recap|overview|progress|status) (?:of|so far|by|report|update)/i;
const RECAP_END =
  /(?:\b(?:summary|recap|overview|progress|status|details?|breakdown|checklist|track(?:er|ing)|notes|log|contents|glance|tl;?dr|order|commits?|strategy|out of scope|must not have)|总结|概览|摘要|进度|详情|まとめ|概要|進捗|요약|개요|현황)\W*$/i;
/** Words that speak of the plan itself, where `Order tracking` and `Audit log` speak of the product. */
const OF_THE_PLAN =
  /^(?:tasks?|todos?|plan|project|work|implementation|execution|completion|dependency|commit|progress|status|summary|change|session|test(?:ing)?|verification|technical|current|overall|final|quick|executive|high|level|recommended|suggested|table|of|at|an?|and|in|任务|任務|执行|实施|タスク|작업)$/i;
const STAGE =
  /^(?:(?:wave|phase|stage|part|sprint|milestone|batch|round|week|day|step|module|chunk|epic|track|group|fase|阶段|フェーズ)\s*(?:\d[\w.]*|[a-z]\b|[ivx]+\b)|第.{1,3}(?:阶段|波)|\d+\s?단계)/i;

const withoutTail = (title: string) => undecorated(title).replace(/\s*(?:[(（:：]|\s[-–—]\s).*/s, '');

/** The wave or phase that a title names, such as `wave 2`. */
export const stageIn = (title = ''): string | undefined => STAGE.exec(undecorated(title))?.[0].toLowerCase();

/** Boxes that are no work to do: what the work must meet, and what the plan leaves out. */
export type Aside = 'criteria' | 'excluded';

export function asideIn(title: string): Aside | undefined {
  const names = withoutTail(title.replace(/^\W*\d[\d.]*[.)]?\s+/, '')).split(/ (?:and|&) | ?\/ ?/);
  if (names.some((name) => EXCLUDED.test(name)) && !names.some((name) => TASKS_HEADING.test(name))) return 'excluded';
  const found = CRITERIA.exec(title);
  const isSubject = found && stageIn(title) && FURTHER_NOUN.test(title.slice(found.index + found[0].length));
  return found && !isSubject ? 'criteria' : undefined;
}

/** Whether a title speaks of tasks that are listed elsewhere. `perhaps` if it may as well name a feature. */
export type Recap = 'surely' | 'perhaps';

export function recapIn(title: string): Recap | undefined {
  const name = withoutTail(title);
  if (RECAP_START.test(name)) return 'surely';
  if (!RECAP_END.test(name)) return undefined;
  const words =
    name
      .replace(RECAP_END, '')
      .replace(STAGE, '')
      .match(/[a-z\u3040-\ud7af]+/gi) ?? [];
  return words.every((word) => OF_THE_PLAN.test(word)) ? 'surely' : 'perhaps';
}
