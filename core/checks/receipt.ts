import { codeBlock, codeSpan, duration, lines } from '../text/format.ts';

/** The evidence of one command that the plugin ran. */
export interface Receipt {
  command: string;
  exitCode: number | null;
  timedOut?: boolean;
  /** Why the command says nothing about the code, and the fix. It is then neither a pass nor a failure. */
  couldNotRun?: string;
  /** Exit code 126 or 127 is an ordinary failure here: what is missing is a file of the project's own. */
  ran?: true;
  /** A known runner said that no test ran. */
  noTests?: true;
  /** The names of all that failed. Absent where the output cannot be compared with another run's. */
  failures?: string[];
  /** In place of `failures`, where the command stopped before all of it had run. */
  someFailures?: string[];
  /** In place of either, where tests failed and their names would mislead a comparison. */
  testsFailed?: true;
  durationMs: number;
  /** The end of the output, with secrets masked. */
  output: string;
  /** The fingerprint of the working tree when the command started. */
  tree: string;
  at: string;
}

export const passed = (receipt: Receipt): boolean =>
  receipt.exitCode === 0 && !receipt.timedOut && !receipt.couldNotRun;

/** A receipt from before there was a third outcome tells it by the shell's exit codes alone. */
export const couldNotRun = ({ couldNotRun, timedOut, exitCode, ran }: Receipt): boolean =>
  Boolean(couldNotRun || timedOut) || (!ran && (exitCode === 126 || exitCode === 127));

export function outcomeOf(receipt: Receipt): string {
  const { timedOut, exitCode, durationMs } = receipt;
  if (timedOut) return `timed out after ${duration(durationMs)}`;
  if (couldNotRun(receipt)) return 'could not run';
  if (exitCode === 0) return `passed in ${duration(durationMs)}`;
  return exitCode === null ? 'was killed by a signal' : `failed with exit code ${exitCode}`;
}

export const summarise = (receipt: Receipt): string => `${codeSpan(receipt.command)} ${outcomeOf(receipt)}`;

export const describeFailure = (receipt: Receipt): string =>
  lines(
    `${summarise(receipt)}${receipt.output ? ':' : receipt.couldNotRun ? '.' : ', with no output.'}`,
    receipt.output && codeBlock(receipt.output),
    receipt.couldNotRun,
  );

export const failureIn = (receipts: Receipt[]): Receipt | undefined => receipts.find((receipt) => !passed(receipt));
