import { passed, type Receipt } from '../../checks/receipt.ts';
import { eachRunnerAlone } from '../judges/old-commands.ts';
import type { Parted } from '../judges/parting.ts';
import { aTestFailed } from './trial.ts';

/** What a command's run with the old judges comes to. */

const LOW_COVERAGE = /coverage.*(?:does not meet|not met|not reached|less than|below)/i;

/** Old tests cannot be expected to cover new code, or to match a filter for a new case. */
const hasNoOpinion = (receipt: Receipt) =>
  !aTestFailed(receipt) && (receipt.noTests === true || LOW_COVERAGE.test(receipt.output));

const objects = (receipt: Receipt) => !passed(receipt) && !hasNoOpinion(receipt);

/** Without new settings a runner may not start at all, which says nothing about the old tests. */
export const speaksOfOldTests = ({ files }: Parted, failure: Receipt): boolean =>
  files.some(({ altersJudges }) => altersJudges) || aTestFailed(failure);

/** The run in which they object, if they do. In `a && b`, a runner with nothing to say must not speak for the other. */
export async function objectionTo(line: string, run: (line: string) => Promise<Receipt>): Promise<Receipt | undefined> {
  const whole = await run(line);
  const parts = passed(whole) || aTestFailed(whole) ? [] : eachRunnerAlone(line);
  if (parts.length < 2) return objects(whole) ? whole : undefined;
  for (const part of parts) {
    const receipt = await run(part);
    if (objects(receipt)) return receipt;
  }
  return undefined;
}
