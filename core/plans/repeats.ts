import { withoutAsides } from './fields.ts';
import type { Entry } from './outline.ts';
import { likeness, stemsOf } from './titles.ts';

/** When an id comes again: is it the same task, or other work? */

export interface Mention extends Entry {
  /** The commands and the files that its own text names. */
  verify: string[];
  files: string[];
  text: string;
  /** Its wave or phase has a task 1 of its own. */
  countsAfresh: boolean;
}

const disjoint = (a: string[], b: string[]) => a.length > 0 && b.length > 0 && !a.some((each) => b.includes(each));
const bare = (title: string) => title.toLowerCase().replace(/[\s.,:;!`*_✅✓✔—–-]+/g, '');
const isStepOfAnother = (box: Mention, heading: Mention) =>
  Boolean(box.line.box && !heading.line.box && box.parent && box.parent !== heading.parent);

const inTwoStages = ({ stage: a }: Mention, { stage: b }: Mention) => !a.endsWith(b) && !b.endsWith(a);

type Verdict = 'same' | 'unsure' | 'other';

const bothChecked = (a: Mention, b: Mention) => a.verify.length > 0 && b.verify.length > 0;

/** Under one title, as `Write tests` often is, each is written out as work of its own. */
function standApart(first: Mention, later: Mention): boolean {
  if (later.yields) return false;
  const saysOther = Boolean(first.text && later.text) && first.text !== later.text;
  if (inTwoStages(first, later)) return saysOther || (first.countsAfresh && later.countsAfresh);
  return saysOther && bothChecked(first, later) && first.section !== later.section;
}

/** One of the two stands under a heading that reads like a summary's. */
function compareWithRecap(first: Mention, later: Mention, clash: boolean): Verdict {
  const alike = likeness(first, later);
  const sameTitle = bare(first.title) === bare(later.title);
  if ((first.recap ?? later.recap) === 'perhaps') {
    if (clash || standApart(first, later)) return 'other';
    if (sameTitle || alike >= 1 || !later.title) return 'same';
    const isEcho = !(first.recap ? first : later).text && Boolean(first.text || later.text);
    return isEcho || alike >= 2 / 3 ? 'unsure' : 'other';
  }
  if (sameTitle || (alike >= 1 && !clash) || !later.title) return 'same';
  if (clash && alike < 1) return 'other';
  return alike && !bothChecked(first, later) ? 'same' : 'unsure';
}

/** `unsure` is read as the same task, with a warning. In doubt it is `other`: work done twice costs less than work lost. */
export function compareMentions(first: Mention, later: Mention): Verdict {
  if (first.parent === later.line) return 'same';
  const clash = disjoint(first.verify, later.verify) || disjoint(first.files, later.files);
  if (!first.recap !== !later.recap) return compareWithRecap(first, later, clash);
  if (clash || standApart(first, later)) return 'other';
  if (bare(first.title) === bare(later.title)) return 'same';
  if (inTwoStages(first, later) || isStepOfAnother(first, later) || isStepOfAnother(later, first)) return 'other';
  const alike = likeness(first, later);
  if (later.yields) return alike || !stemsOf(first.title).size || !later.title ? 'same' : 'unsure';
  if (first.section === later.section) return 'other';
  const [ours, theirs] = [first, later].map(({ title }) => bare(withoutAsides(title)));
  if (!ours || !theirs || ours === theirs) return 'same';
  if (first.stage && later.stage) return 'other';
  // A bare line that echoes a task with text of its own needs the least in common.
  const needed = !first.text !== !later.text ? 0.5 : first.text ? 1 : 2 / 3;
  return alike >= needed ? 'unsure' : 'other';
}
