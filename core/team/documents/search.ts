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

const WEIGHTS = { text: 1, heading: 2, path: 1 };

/**
 * The passages that match, best first. Words of `subject` count double against those of `detail`.
 * The index holds the query's terms and no others. That is quick enough to do for each query, so none is kept to go stale.
 */
export function search(documents: Document[], subject: string, detail = ''): Hit[] {
  const main = termsOf(subject);
  const terms = unique([...main, ...termsOf(detail)]);
  if (!terms.length) return [];
  const passages = documents.flatMap(passagesOf);
  const index = new MiniSearch({
    fields: Object.keys(WEIGHTS),
    tokenize: finderOf(terms),
    processTerm: (term) => term,
  });
  index.addAll(passages.map((passage, id) => ({ id, ...passage })));
  const results = index.search(terms.join(' '), {
    tokenize: () => terms,
    boost: WEIGHTS,
    boostTerm: (term) => (main.includes(term) ? 2 : 1),
    // Passages are of about one length, and the index has not seen their other words.
    bm25: { k: 1.2, b: 0, d: 0.5 },
  });
  const spread = new Map<string, number>();
  for (const term of results.flatMap((result) => result.terms)) spread.set(term, (spread.get(term) ?? 0) + 1);
  const isRare = (term: string) => (spread.get(term) ?? 0) <= Math.max(5, passages.length / 50);
  return results.flatMap(({ id, score, terms: [first = '', second], match }) => {
    const passage = passages[id];
    const isTelling = main.includes(first) && (isRare(first) || Boolean(match[first]?.includes('heading')));
    return passage ? { ...passage, score, bears: second !== undefined || isTelling } : [];
  });
}
