import { sentences, unique } from '../text/format.ts';
import type { Check, TaskRecord } from './record.ts';

/** What a task's record keeps of the work that is accepted. */

/** Tests that were changed over a doubt stay changed, whatever the task does later. So that doubt stands too. */
function standingProof(
  { proof: earlier, identity }: TaskRecord,
  { proof, commands }: Check,
  reason?: string,
): TaskRecord['proof'] {
  if (!proof) return undefined;
  const own = { accepted: reason, ...proof, commands, title: identity?.title, reworked: undefined };
  const carried = (earlier?.accepted ? earlier.doubts : []).filter(
    ({ kind, detail }) => kind === 'changed-tests' && !proof.doubts.some((doubt) => doubt.detail === detail),
  );
  if (!carried.length) return own;
  return {
    ...own,
    proof: 'unproven',
    doubts: [...carried, ...own.doubts],
    accepted: sentences(earlier?.accepted, own.accepted),
  };
}

export function accepted(record: TaskRecord, check: Check, reason?: string): TaskRecord {
  const { expect, receipts, change, proof } = check;
  const overridden = proof?.doubts.length ? reason : undefined;
  const changesTests =
    expect === 'changes tests' || (Boolean(overridden) && proof?.doubts.some(({ kind }) => kind === 'changed-tests'));
  const changes = [...(record.changes ?? []), ...(change?.files.length ? [{ ...change, changesTests }] : [])];
  return {
    receipts,
    proof: standingProof(record, check, overridden),
    changes,
    files: change ? unique(changes.flatMap(({ files }) => files)) : record.files,
    base: undefined,
    check: undefined,
    strikes: undefined,
    struckAtStop: undefined,
    lastFailure: undefined,
  };
}
