import { withoutAsides } from './fields.ts';
import type { Entry } from './outline.ts';

/** When an id comes again: is it the same task, or other work? */

export interface Mention extends Entry {
  /** The commands and the files that its own text names. */
  verify: string[];
  files: string[];
  hasText: boolean;
}

const FILLER =
  /^(?:the|an?|of|to|for|in|on|and|with|is|now|new|done|add(?:ed|s)?|create[ds]?|implement(?:ed|s)?|write|wrote|written|buil[dt]|make|made|update[ds]?)$/;

/** The stems of a title's words. Scripts that have no spaces are taken a character at a time. */
function stemsOf(title: string): Set<string> {
  const words = title.toLowerCase().match(/[\u3040-\u9fff]|[a-z\d\u00c0-\u1fff\uac00-\ud7af]+/g) ?? [];
  return new Set(
    words.filter((word) => !FILLER.test(word)).map((word) => word.replace(/(?<=...)(?:ing|e?[sd]|e)$/, '').slice(0, 6)),
  );
}

/** The share of the shorter title's words that the other has too. A little more for titles of like length. */
export function likeness(a: Mention, b: Mention): number {
  const [ours, theirs] = [stemsOf(a.title), stemsOf(b.title)];
  const shared = [...ours].filter((stem) => theirs.has(stem)).length;
  return shared && shared / Math.min(ours.size, theirs.size) + shared / (ours.size + theirs.size) / 100;
}

const disjoint = (a: string[], b: string[]) => a.length > 0 && b.length > 0 && !a.some((each) => b.includes(each));
const bare = (title: string) => title.toLowerCase().replace(/[\s.,:;!`*_✅✓✔—–-]+/g, '');
const isStepOfAnother = (box: Mention, heading: Mention) =>
  Boolean(box.line.box && !heading.line.box && box.parent && box.parent !== heading.parent);

const inTwoStages = ({ stage: a }: Mention, { stage: b }: Mention) => !a.endsWith(b) && !b.endsWith(a);

/** `unsure` is read as the same task, with a warning. In doubt it is `other`: work done twice costs less than work lost. */
export function compareMentions(first: Mention, later: Mention): 'same' | 'unsure' | 'other' {
  if (first.parent === later.line) return 'same';
  const clash = disjoint(first.verify, later.verify) || disjoint(first.files, later.files);
  const oneIsRecap = first.inRecap !== later.inRecap;
  if (bare(first.title) === bare(later.title)) return clash && !oneIsRecap ? 'other' : 'same';
  const alike = likeness(first, later);
  if (oneIsRecap) return clash && alike < 0.5 ? 'other' : alike || !later.title ? 'same' : 'unsure';
  if (clash || inTwoStages(first, later) || isStepOfAnother(first, later) || isStepOfAnother(later, first))
    return 'other';
  if (later.yields) return alike || !stemsOf(first.title).size || !later.title ? 'same' : 'unsure';
  if (first.section === later.section) return 'other';
  const [ours, theirs] = [first, later].map(({ title }) => bare(withoutAsides(title)));
  if (!ours || !theirs || ours === theirs) return 'same';
  if (first.stage && later.stage) return 'other';
  // A bare line that echoes a task with text of its own needs the least in common.
  const needed = first.hasText !== later.hasText ? 0.5 : first.hasText ? 1 : 2 / 3;
  return alike >= needed ? 'unsure' : 'other';
}
