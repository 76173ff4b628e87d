import { unique } from '../../text/format.ts';

/** The terms of a query, and how to find them in a text. */

const MAX_TERMS = 60;

/** Scripts that put no space between words, or join endings to them. They are searched by pairs of characters. */
const UNSPACED = String.raw`\p{sc=Han}\p{sc=Katakana}ー\p{sc=Hangul}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}`;
const RUNS = new RegExp(
  String.raw`([${UNSPACED}]+)|(\p{sc=Hiragana}+)|(?:(?![${UNSPACED}\p{sc=Hiragana}])[\p{L}\p{M}\p{N}])+`,
  'gu',
);

/** English words that say nothing of a subject, those that every task has among them. */
const COMMON = new Set(
  `a about add after all also an and any are as at be before but by can change create do doc docs does each else file files fix
  for from has have how if implement in index into is it its js json jsx lib make may md must new no not of on one only
  or our out py should so spec src step such task test tests than that the their them then there these they this to ts
  tsx up update use used using was we were what when where which while who why will with write you your`.split(/\s+/),
);

const ENDINGS = 'e|es|ed|ing|ings|s|y|ies|ied|ying|er|ers|ion|ions|ation|ations|ment|ments|ly';
const ENDING = new RegExp(`(?<=^[a-z]{3,})(?:${ENDINGS})$`);

/** English loses its ending. A long word of another language loses its last letters, which are likely to vary. */
function stemOf(word: string): string {
  if (!/^[a-z\d]+$/.test(word)) return word.length > 5 ? [...word].slice(0, -2).join('') : word;
  const stem = word.endsWith('ss') ? word : word.replace(ENDING, '');
  return stem === word ? word : stem.replace(/(?<=..)([bdgmnprt])\1$/, '$1');
}

/** Accents that stand apart from their letters, and letters of full or half width. Only text that has them pays for it. */
const VARIANTS = /[\u1100-\u11ff\uff10-\uff19\uff21-\uff5a\uff66-\uff9f]|[\u0300-\u036f\u3099\u309a]/;
const normal = (text: string) => (VARIANTS.test(text) ? text.normalize('NFKC') : text);

function pairsOf(run: string): string[] {
  const characters = [...run];
  return characters.length < 2 ? characters : characters.slice(1).map((second, at) => characters[at] + second);
}

/** `parseInvoice` is also its parts. Hiragana is mostly grammar, so it counts only where there is nothing else. */
export function termsOf(query: string): string[] {
  const runs = [...normal(query).matchAll(RUNS)];
  const terms = runs.flatMap(([run, unspaced, hiragana]) => {
    if (unspaced || hiragana) return unspaced ? pairsOf(run) : [];
    const words = unique([run, ...run.split(/(?<=\p{Ll})(?=\p{Lu})/u)]).map((word) => word.toLowerCase());
    return words.filter((word) => word.length > 1 && word.length < 60 && !COMMON.has(word)).map(stemOf);
  });
  return unique(terms.length ? terms : runs.flatMap(([, , hiragana]) => (hiragana ? pairsOf(hiragana) : []))).slice(
    0,
    MAX_TERMS,
  );
}

const LETTER = String.raw`a-z\d\u00c0-\u052f`;

/** A function that gives each occurrence of these terms in a text. Terms hold only letters and digits. */
export function finderOf(terms: string[]): (text: string) => string[] {
  const anyOf = (kind: RegExp) =>
    terms
      .filter((term) => kind.test(term))
      .sort((a, b) => b.length - a.length)
      .join('|');
  const [english, alphabetic, other] = [
    anyOf(/^[a-z\d]+$/),
    anyOf(new RegExp(String.raw`^(?![a-z\d]+$)[${LETTER}]`)),
    anyOf(new RegExp(`^[^${LETTER}]`)),
  ];
  const forms = [
    english && String.raw`(?<![a-z\d])(?:${english})(?=(?:[bdgmnprt](?=ed|ing|er))?(?:${ENDINGS})?(?![a-z\d]))`,
    alphabetic && `(?<![${LETTER}])(?:${alphabetic})`,
    other,
  ];
  const pattern = new RegExp(forms.filter(Boolean).join('|'), 'g');
  return (text) => normal(text).toLowerCase().match(pattern) ?? [];
}
