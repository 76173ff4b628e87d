import type { Receipt } from '../checks/receipt.ts';
import type { ProofField } from '../plans/types.ts';

export interface Doubt {
  kind: 'passes-without-change' | 'changed-tests' | 'asserts-nothing' | 'no-change' | 'no-tests-ran' | 'not-compared';
  /** A fact, not an accusation. */
  detail: string;
}

export interface Proof {
  /** Any doubt makes it unproven. */
  proof: 'proven' | 'unproven';
  doubts: Doubt[];
  /** Why it could not be told. */
  reason?: string;
}

/** That some commands pass because of a change. */
export interface Claim {
  folder: string;
  /** `after`, with only this change taken out. Both are undefined where there is no git. */
  before?: string;
  /** The tree on which the receipts were made. */
  after?: string;
  /** The commands, all of which passed in `folder`. */
  receipts: Receipt[];
  /** The task's `Files`. */
  files?: string[];
  /** The task's `Proof`. */
  expect?: ProofField;
}
