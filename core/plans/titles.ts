/** How much two titles have in common. */

const FILLER =
  /^(?:the|an?|of|to|for|in|on|and|with|is|now|new|done|add(?:ed|s)?|create[ds]?|implement(?:ed|s)?|write|wrote|written|buil[dt]|make|made|update[ds]?)$/;

/** The stems of a title's words. Scripts that have no spaces are taken a character at a time. */
export function stemsOf(title: string): Set<string> {
  const words = title.toLowerCase().match(/[\u3040-\u9fff]|[a-z\d\u00c0-\u1fff\uac00-\ud7af]+/g) ?? [];
  return new Set(
    words.filter((word) => !FILLER.test(word)).map((word) => word.replace(/(?<=...)(?:ing|e?[sd]|e)$/, '').slice(0, 6)),
  );
}

/** The share of the shorter title's stems that the other has too. A little more for titles of like length. */
export function overlap(ours: Set<string>, theirs: Set<string>): number {
  const shared = [...ours].filter((stem) => theirs.has(stem)).length;
  return shared && shared / Math.min(ours.size, theirs.size) + shared / (ours.size + theirs.size) / 100;
}

export const likeness = (a: { title: string }, b: { title: string }): number =>
  overlap(stemsOf(a.title), stemsOf(b.title));
