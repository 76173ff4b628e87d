import { passed } from '../../checks/receipt.ts';
import { Refusal } from '../../errors.ts';
import { listOf } from '../../text/format.ts';
import { emptyingOf } from '../emptying/empty.ts';
import type { Doubt } from '../types.ts';
import { confirmPass } from './confirm.ts';
import { aTestFailed, attempt, type Court, cannotTell, passesOn, trulyFailed } from './trial.ts';

/** Every added or changed function emptied: it should fail, and not merely because a linter dislikes the edit. */
export async function tryEmptied(court: Court): Promise<Doubt | undefined> {
  const emptying = await emptyingOf(court.parted);
  if (!emptying) return undefined;
  const tree = await emptying.tree();
  const receipts = await attempt(court, tree, { all: true });
  const failed = receipts.filter((receipt) => !passed(receipt));
  const [first] = failed;
  if (!first) {
    // A check of the other files alone, such as a style sheet, has no call to test these functions.
    if (emptying.withoutCode && (await passesOn(court, await emptying.withoutCode()))) return undefined;
    const detail = `The check still passes when these do nothing: ${listOf(emptying.names, 8)}.`;
    return (await confirmPass(court, tree)) ? { kind: 'asserts-nothing', detail } : undefined;
  }
  if (!failed.some(trulyFailed)) throw cannotTell('With the new functions emptied', first);
  if (failed.some(aTestFailed)) return undefined;
  const sham = await attempt(court, await emptying.sham(), { all: true });
  if (receipts.some((receipt, at) => trulyFailed(receipt) && sham[at] && passed(sham[at]))) return undefined;
  throw new Refusal(
    'The check objects to any edit of the new functions, as a formatter would, and no test failed with them emptied.',
  );
}
