import { inScope } from '../plans/scope.ts';

/** Whose work a changed file is, when several workers share a folder. */

export interface Claims {
  /** Files and folders that its workers were seen to write. */
  written: string[];
  /** Its `Files` field. */
  listed: string[];
}

export type Claimant = 'own' | 'other' | 'unclaimed';

const wrote = ({ written }: Claims, path: string) =>
  written.some((each) => path === each || path.startsWith(`${each}/`));

/** `others` are the claims of the tasks that were worked on at the same time. */
export function claimantOf(path: string, own: Claims, others: Claims[]): Claimant {
  if (!others.length || wrote(own, path)) return 'own';
  if (others.some((other) => wrote(other, path))) return 'other';
  if (inScope(own.listed, path)) return 'own';
  return others.some(({ listed }) => inScope(listed, path)) ? 'other' : 'unclaimed';
}
