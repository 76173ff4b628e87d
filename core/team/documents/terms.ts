import { stemmer } from 'stemmer';
import { unique } from '../../text/format.ts';

/** The terms of a query, and how to find them in a text. */

const MAX_TERMS = 60;

/** Scripts that put no space between words, or join endings to them. They are searched by pairs of characters. */
const UNSPACED = String.raw`\p{sc=Han}\p{sc=Katakana}ー\p{sc=Hangul}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}`;
const RUNS = new RegExp(
  String.raw`([${UNSPACED}]+)|(\p{sc=Hiragana}+)|[A-Za-z](?:#|\+\+)|(?:(?![${UNSPACED}\p{sc=Hiragana}])[\p{L}\p{M}\p{N}])+`,
  'gu',
);

/** English words that say nothing of a subject. */
const GRAMMAR =
  `a about after all also an and any are as at be before but by can do does each else for from has have how if
  in into is it its may must no not of on one only or our out should so such than that the their them then there these they
  this to up was we were what when where which while who why will with you your`.split(/\s+/);
/** Words that every task has. Someone who searches for one of them means it. */
const ROUTINE =
  `add change create doc docs file files fix implement index js json jsx lib make md new py spec src step task
  test tests ts tsx update use used using write`.split(/\s+/);

const ENGLISH = /^[a-z\d]+$/;
const CYRILLIC_VOWEL = 'аеиіоуыэюяйь';
const SHORT_ENDING = new RegExp(`(?<=.{3})[${CYRILLIC_VOWEL}]+$`);
const KOREAN_PARTICLE = '[은는이가을를의에로와과도만]|으로|에서|입니다';
const ONE_SYLLABLE = new RegExp(`^[가-힣](?=(?:${KOREAN_PARTICLE})$)`);

/** A word of another language than English loses its last letters, which are likely to vary. */
function stemOf(word: string): string {
  if (!ENGLISH.test(word)) return word.length > 5 ? [...word].slice(0, -2).join('') : word.replace(SHORT_ENDING, '');
  // Porter's rules alone part `status` from `statuses`, and `deploy` from `deployment`.
  return stemmer(word)
    .replace(/(?<=..[aiu])s$/, '')
    .replace(/(?<=..)y$/, 'i');
}

/** Accents that stand apart from their letters, and letters of full or half width. Only text that has them pays for it. */
const VARIANTS = /[\u1100-\u11ff\uff10-\uff19\uff21-\uff5a\uff66-\uff9f]|[\u0300-\u036f\u3099\u309a]/;
const normal = (text: string) => (VARIANTS.test(text) ? text.normalize('NFKC') : text);
const folded = (text: string) => text.toLowerCase().replaceAll('ё', 'е');

const HUMP = /(?<=[a-z\d])(?=[A-Z][a-z])|(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})/;
const HUMPED = /(?<![A-Za-z\d])[A-Za-z\d]+[A-Z][A-Za-z\d]*/g;

/** `parseInvoice` is also its parts. */
function withParts(text: string): string {
  if (!/[A-Za-z\d][A-Z]/.test(text)) return text;
  return text.replace(HUMPED, (word) => unique([word, ...word.split(HUMP)]).join(' '));
}

/** A Korean word of one syllable has no pair but with its particle, which varies. */
function pairsOf(run: string): string[] {
  const characters = [...run];
  if (characters.length < 2) return characters;
  return [...characters.slice(1).map((second, at) => characters[at] + second), ...(ONE_SYLLABLE.exec(run) ?? [])];
}

/** Hiragana is mostly grammar, so it counts only where there is nothing else. In a question, so does English grammar. */
export function termsOf(query: string, kind: 'task' | 'question'): string[] {
  const runs = [...withParts(normal(query)).matchAll(RUNS)];
  const ignored = new Set(kind === 'task' ? [...GRAMMAR, ...ROUTINE] : GRAMMAR);
  const termsWhere = (counts: (word: string) => boolean) =>
    runs.flatMap(([run, unspaced, hiragana]) => {
      if (unspaced || hiragana) return unspaced ? pairsOf(run) : [];
      return run.length < 60 && counts(folded(run)) ? stemOf(folded(run)) : [];
    });
  const choices = [
    termsWhere((word) => word.length > 1 && !ignored.has(word)),
    runs.flatMap(([, , hiragana]) => (hiragana ? pairsOf(hiragana) : [])),
    termsWhere(() => kind === 'question'),
  ];
  return unique(choices.find(({ length }) => length) ?? []).slice(0, MAX_TERMS);
}

const LETTER = String.raw`a-z\d\u00c0-\u052f`;

/** For each kind of term, the pattern of any of them in a text. The first row that fits a term has it. */
const FORMS: [kind: RegExp, pattern: (anyOf: string) => string][] = [
  [/^[a-z](?:#|\+\+)$/, (anyOf) => `(?<![${LETTER}])(?:${anyOf.replaceAll('+', '\\+')})`],
  [/^[а-я]{3}$/, (anyOf) => `(?<![${LETTER}])(?:${anyOf})(?=[${CYRILLIC_VOWEL}]|(?![${LETTER}]))`],
  [new RegExp(`^[${LETTER}]`), (anyOf) => `(?<![${LETTER}])(?:${anyOf})`],
  [/^[가-힣]$/, (anyOf) => `(?<![가-힣])(?:${anyOf})(?=${KOREAN_PARTICLE}|(?![가-힣]))`],
  [/./, (anyOf) => anyOf],
];

/** How every English word with this stem starts. */
const startOf = (stem: string) => stem.slice(0, 4).replace(/(?<=..)[ei]$/, '');

/**
 * A function that gives each occurrence of these terms in a text. To stem every word of every document would take
 * seconds, so only those that start like a term are stemmed, and each of them once.
 */
export function finderOf(terms: string[]): (text: string) => string[] {
  const english = terms.filter((term) => ENGLISH.test(term));
  const others = terms.filter((term) => !ENGLISH.test(term)).sort((a, b) => b.length - a.length);
  const forms = FORMS.map(([, pattern], row) => {
    const ofKind = others.filter((term) => FORMS.findIndex(([kind]) => kind.test(term)) === row);
    return ofKind.length && pattern(ofKind.join('|'));
  });
  const words = english.length && String.raw`(?<![a-z\d])(?:${unique(english.map(startOf)).join('|')})[a-z\d]*`;
  const pattern = new RegExp([...forms, words].filter(Boolean).join('|'), 'g');
  const known = new Map(others.map((term) => [term, term]));
  const termFor = (word: string) => {
    const met = known.get(word);
    if (met !== undefined) return met;
    const stem = stemOf(word);
    const term = english.includes(stem) ? stem : '';
    known.set(word, term);
    return term;
  };
  return (text) => (folded(withParts(normal(text))).match(pattern) ?? []).map(termFor).filter(Boolean);
}
