import { couldNotRun, passed, type Receipt } from './receipt.ts';

const failuresOf = (receipt: Receipt): string[] | undefined =>
  passed(receipt) ? [] : couldNotRun(receipt) ? undefined : receipt.failures;

/** What fails in `after` and did not in `before`. Undefined where the two cannot be compared. */
export function newFailures(before: Receipt, after: Receipt): string[] | undefined {
  if (passed(after)) return [];
  const [old, now] = [failuresOf(before), failuresOf(after)];
  if (!old || !now) return undefined;
  const known = new Set(old);
  return now.filter((name) => !known.has(name));
}
