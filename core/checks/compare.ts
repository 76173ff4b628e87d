import { couldNotRun, passed, type Receipt } from './receipt.ts';
import { DID_NOT_LOAD } from './runners/runner.ts';

/** None of the tests in a file that did not load was passing. */
function addedTo(old: string[], now: string[]): string[] {
  const known = new Set(old);
  const unloaded = old.filter((name) => name.endsWith(DID_NOT_LOAD)).map((name) => name.slice(0, -DID_NOT_LOAD.length));
  const wasUnloaded = (name: string) =>
    unloaded.some((file) => [' > ', '::'].some((sign) => name.startsWith(file + sign)));
  return now.filter((name) => !known.has(name) && !wasUnloaded(name));
}

/** What fails in `after` and did not in `before`. Undefined where that cannot be told. */
export function newFailures(before: Receipt, after: Receipt): string[] | undefined {
  if (passed(after)) return [];
  if (couldNotRun(before) || couldNotRun(after)) return undefined;
  const old = passed(before) ? [] : (before.failures ?? before.someFailures);
  const now = after.failures ?? after.someFailures;
  if (!old || !now) return undefined;
  const added = addedTo(old, now);
  // What an early stop had hidden may have been failing all along, unless the run still stops at that place.
  const hidden = before.someFailures && (after.failures || addedTo(now, old).length);
  if (added.length) return hidden ? undefined : added;
  return after.failures && added;
}

/** Whether a failure has the title of one that was in `before`, in a file that is now `gone`. */
export function mayHaveMoved(name: string, before: Receipt, gone: string[]): boolean {
  const parts = (each: string) => /^(?:\S+: )?(.*?)(?: > |::)(.*)/.exec(each)?.slice(1) ?? [];
  return (before.failures ?? before.someFailures ?? [])
    .map(parts)
    .some(([file, title]) => title === parts(name)[1] && gone.some((path) => `/${path}`.endsWith(`/${file}`)));
}
