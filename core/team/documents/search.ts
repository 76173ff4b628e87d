import MiniSearch from 'minisearch';
import { unique } from '../../text/format.ts';
import type { Document } from './collect.ts';
import { type Passage, passagesOf } from './passages.ts';
import { finderOf, termsOf } from './terms.ts';

export interface Hit extends Passage {
  score: number;
  /** It has more in common with the query than one everyday word. */
  bears: boolean;
}

const FIELDS = { text: 1, heading: 2, path: 1 };
const SHORTLIST = 200;

/**
 * The best passages first, and how many match in all. A task has a `detail`, whose words count half, and a question none.
 * Indexing every passage would take seconds. So one scan finds those with the rarest terms, and only they are indexed
 * and ranked. That is quick enough to do for each query, and no index is kept to go stale.
 */
export function search(documents: Document[], subject: string, detail?: string): { hits: Hit[]; matches: number } {
  const main = termsOf(subject, detail === undefined ? 'question' : 'task');
  const terms = unique([...main, ...termsOf(detail ?? '', 'task')]);
  if (!terms.length) return { hits: [], matches: 0 };
  const find = finderOf(terms);
  const scanned = documents.flatMap((document) => {
    const ofPath = find(document.path);
    return passagesOf(document).map(({ heading, text }, nth) => {
      const titled = find(heading);
      return { document, nth, titled, found: unique(find(text).concat(titled, ofPath)) };
    });
  });
  const spread = new Map<string, number>();
  for (const { found } of scanned) for (const term of found) spread.set(term, (spread.get(term) ?? 0) + 1);
  const weights = new Map(
    [...spread].map(([term, having]) => [term, (main.includes(term) ? 2 : 1) * Math.log(1 + scanned.length / having)]),
  );
  const weigh = (some: string[]) => some.reduce((sum, term) => sum + (weights.get(term) ?? 0), 0);
  const matching = scanned.filter(({ found }) => found.length);
  const shortlist = matching
    .map((each) => ({ each, weight: weigh(each.found) + weigh(each.titled) }))
    .sort((a, b) => b.weight - a.weight)
    .slice(0, SHORTLIST)
    .map(({ each }) => each);
  const cut = new Map(unique(shortlist.map(({ document }) => document)).map((each) => [each, passagesOf(each)]));
  const passages = shortlist.map(({ document, nth }) => cut.get(document)?.[nth]);

  const index = new MiniSearch({ fields: Object.keys(FIELDS), tokenize: find, processTerm: (term) => term });
  index.addAll(passages.map((passage, id) => ({ id, ...passage })));
  const results = index.search(terms.join(' '), {
    tokenize: () => terms,
    boost: FIELDS,
    boostTerm: (term) => weigh([term]) || 1,
    // Passages are of about one length, and the index has not seen their other words.
    bm25: { k: 1.2, b: 0, d: 0.5 },
  });

  const isRare = (term: string) => (spread.get(term) ?? 0) <= Math.max(5, scanned.length / 50);
  const hits = results.flatMap(({ id, score }) => {
    const passage = passages[id];
    const { titled = [], found: [first = '', second] = [] } = shortlist[id] ?? {};
    const isTelling = main.includes(first) && (isRare(first) || titled.length > 0);
    return passage ? { ...passage, score, bears: second !== undefined || isTelling } : [];
  });
  return { hits, matches: matching.length };
}
