import type { Doubt } from '../proof/types.ts';
import type { Shown } from '../runs/board.ts';
import { clip, lines, oneLine, paragraphs, sentences } from '../text/format.ts';

/** Doubts in words. Each is a fact, with what would settle it. */

const SETTLES: Record<Doubt['kind'], string> = {
  'passes-without-change': 'A test of the new behaviour, which fails on the old code, would settle it.',
  'changed-tests': 'Making the code pass those tests as they were would settle it.',
  'asserts-nothing': 'Asserting on what the new code returns or does would settle it.',
  'no-change': 'Making the change that the task asks for would settle it.',
  'no-tests-ran': 'A test that the command selects would settle it.',
  'not-compared': 'Fixing the old failure, or reading both outputs, would settle it.',
};

export const describeDoubts = (doubts: Doubt[]): string =>
  paragraphs(...doubts.map(({ kind, detail }) => lines(`Doubt (${kind}): ${detail}`, SETTLES[kind])));

export const kindsOf = (doubts: Doubt[]): string => doubts.map(({ kind }) => kind).join(', ');

/** A doubt's first sentence or so, without its hunks. */
export const factOf = ({ kind, detail }: Doubt): string =>
  `${kind}: ${clip(oneLine(detail.split('\n')[0] ?? ''), 300)}`;

/** Doubts that stand, with the reason given for them. */
export const describeStanding = ({ doubts, accepted }: Pick<Shown, 'doubts' | 'accepted'>): string =>
  sentences(...doubts.map(factOf), accepted ? `Accepted because: ${oneLine(accepted)}` : 'No reason was given.');

/** "proven", or why not, in a few words. */
export function proofInBrief({ proof, doubts, accepted, reason }: Shown): string {
  if (doubts.length) return `${accepted ? 'doubt accepted' : 'in doubt'} (${kindsOf(doubts)})`;
  return reason && proof === 'unproven' ? `unproven (${clip(oneLine(reason), 200).replace(/\.$/, '')})` : proof;
}
