import { couldNotRun, failureIn, passed, type Receipt, summarise } from '../../checks/receipt.ts';
import { type RunOptions, runUntilFailure } from '../../checks/run.ts';
import { Refusal } from '../../errors.ts';
import { clip, lines, tail } from '../../text/format.ts';
import type { Parted } from '../judges/parting.ts';
import type { Scratch } from '../scratch.ts';

/** What every trial works with. A trial gives a doubt or nothing, and throws a Refusal where it cannot tell. */
export interface Court {
  parted: Parted;
  scratch: Scratch;
  /** The task's Files. */
  files: string[];
  /** How long a command may take before it counts as hung. */
  timeoutSeconds: number;
}

export interface Attempt extends Pick<RunOptions, 'env'> {
  /** Without the ignored files that may have been made from the source. */
  bare?: boolean;
  /** Goes on after a failure. */
  all?: boolean;
}

export async function attempt(court: Court, tree: string, options: Attempt = {}): Promise<Receipt[]> {
  const { bare, all, env } = options;
  const { commands } = court.parted;
  await court.scratch.copy.hold(tree, bare);
  const run = (command: string) => court.scratch.run(command, { timeoutSeconds: court.timeoutSeconds, env });
  if (!all) return runUntilFailure(commands, run);
  const receipts: Receipt[] = [];
  for (const command of commands) receipts.push(await run(command));
  return receipts;
}

export const passesOn = async (court: Court, tree: string, options?: Attempt): Promise<boolean> =>
  !failureIn(await attempt(court, tree, options));

/** It ran to its end, and said no. */
export const trulyFailed = (receipt: Receipt): boolean =>
  !passed(receipt) && !couldNotRun(receipt) && receipt.exitCode !== null;

export const failingTests = ({ failures, someFailures }: Receipt): string[] => failures ?? someFailures ?? [];

export const aTestFailed = (receipt: Receipt): boolean =>
  failingTests(receipt).length > 0 || Boolean(receipt.testsFailed);

/** Ignored files that were made from the new code, and may be run in any trial. */
export const hasBuildOutput = ({ copy }: Scratch): boolean => [...copy.extras.values()].some(({ made }) => made);

export const cannotTell = (where: string, receipt: Receipt): Refusal =>
  new Refusal(lines(`${where}, ${clip(summarise(receipt), 300)}.`, tail(receipt.output, 400)));
