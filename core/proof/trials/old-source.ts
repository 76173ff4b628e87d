import { posix } from 'node:path';
import { failureIn, type Receipt } from '../../checks/receipt.ts';
import { Refusal } from '../../errors.ts';
import { listOf } from '../../text/format.ts';
import { embeddedTests } from '../judges/embedded.ts';
import { type ChangedFile, type Parted, pathsOf, sourceOf } from '../judges/parting.ts';
import { oldSourceTree } from '../judges/trees.ts';
import type { Doubt } from '../types.ts';
import { confirmPass } from './confirm.ts';
import { mayRestOnDependencies } from './dependencies.ts';
import { attempt, type Court, cannotTell, trulyFailed } from './trial.ts';
import { unseenWork } from './unseen.ts';

/** A program that could not run because the change itself adds it, or makes it executable, has truly failed. */
export function failsWithoutChange(receipt: Receipt, { files }: Parted): boolean {
  if (trulyFailed(receipt)) return true;
  const words = new Set(receipt.output.split(/[^\w.-]+/));
  const isNamed = (path: string) => [posix.basename(path), posix.parse(path).name].some((name) => words.has(name));
  const isNew = ({ path, from, to }: ChangedFile) => to && from?.mode !== to.mode && isNamed(path);
  return !receipt.timedOut && receipt.exitCode !== null && files.some(isNew);
}

/** Old source, new judges: it should fail. */
export async function tryOldSource(court: Court): Promise<Doubt | undefined> {
  const { parted } = court;
  const source = sourceOf(parted);
  const tree = await oldSourceTree(parted);
  const receipts = await attempt(court, tree);
  const failure = failureIn(receipts);
  if (failure && failsWithoutChange(failure, parted)) return undefined;
  if (failure) throw cannotTell('Without the change', failure);
  if (receipts.some(({ noTests }) => noTests))
    throw new Refusal('Without the change, the check finds no tests to run.');
  const { changed } = await embeddedTests(parted);
  if (changed.length) throw new Refusal(`The tests in ${listOf(changed)} cannot be parted from the code around them.`);
  const unseen = await unseenWork(parted, court.files);
  if (unseen) throw new Refusal(unseen);
  if (mayRestOnDependencies(parted))
    throw new Refusal('The change is partly to dependencies, and what is installed cannot be taken out of a copy.');
  if (!(await confirmPass(court, tree))) return undefined;
  return {
    kind: 'passes-without-change',
    detail: `The check also passes without the change to ${listOf(pathsOf(source), 6)}.`,
  };
}
