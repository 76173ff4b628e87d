import { diffBetween } from '../../checkpoints/changes.ts';
import { passed, type Receipt } from '../../checks/receipt.ts';
import { maskerFor } from '../../checks/secrets.ts';
import { Refusal } from '../../errors.ts';
import { clip, codeBlock, lines, listOf, visible } from '../../text/format.ts';
import { isTest } from '../judges/names.ts';
import { forOldJudges, mayRunOldTests } from '../judges/old-commands.ts';
import { type Parted, pathsOf } from '../judges/parting.ts';
import { addsRunnerSettings, oldJudgesTree } from '../judges/trees.ts';
import type { Doubt } from '../types.ts';
import { attempt, type Court, cannotTell, failingTests, passesOn, trulyFailed } from './trial.ts';

const MAX_HUNKS = 3000;
const LOW_COVERAGE = /coverage.*(?:does not meet|not met|not reached|less than|below)/i;

/** The judges that changed or went, and any new settings that may act on old tests. */
export function judgesInQuestion({ files, oldEntries }: Parted): string[] {
  const hadTests = () => [...oldEntries.keys()].some(isTest);
  return pathsOf(files.filter((file) => file.altersJudges || (addsRunnerSettings(file) && hadTests())));
}

/** Old tests cannot be expected to cover new code, or to match a filter for a new case. */
export const hasNoOpinion = (receipt: Receipt) =>
  !failingTests(receipt).length && (receipt.noTests === true || LOW_COVERAGE.test(receipt.output));

async function hunks({ folder, after }: Parted, tree: string, paths: string[]): Promise<string> {
  const mask = await maskerFor([folder]);
  const diff = (await diffBetween(folder, tree, after, paths)).replace(/^(?:diff --git|index) .*\n|\r/gm, '');
  return codeBlock(visible(clip(mask(diff).trimEnd(), MAX_HUNKS)), 'diff');
}

/** New source, old judges: it should pass. */
export async function tryOldJudges(court: Court): Promise<Doubt | undefined> {
  const { parted } = court;
  const paths = judgesInQuestion(parted);
  const commands = parted.commands.map((command) => forOldJudges(command, parted));
  const tree = await oldJudgesTree(parted);
  const objection = async () =>
    (await attempt(court, tree, { commands, all: true })).find((each) => !passed(each) && !hasNoOpinion(each));
  const failure = await objection();
  if (!failure) return undefined;
  if (!trulyFailed(failure)) throw cannotTell('With the old tests', failure);
  const failing = failingTests(failure);
  // Without new settings a runner may not start at all, which says nothing about the old tests.
  if (!parted.files.some(({ altersJudges }) => altersJudges) && !failing.length) return undefined;
  const runsNewScript = parted.files.some(
    ({ path, from }) => !from && parted.reach.scripts.has(path) && mayRunOldTests(path),
  );
  const isCut = commands.join() !== parted.commands.join();
  if ((runsNewScript && !failing.length) || (isCut && !(await passesOn(court, parted.after, { commands }))))
    throw new Refusal('The check is written for the new tests, so it cannot be run with the old ones.');
  if (!(await objection())) throw new Refusal('With the old tests, the check failed and then passed on the same code.');
  const detail = lines(
    `The check fails with ${listOf(paths, 6)} as ${paths.length === 1 ? 'it was' : 'they were'} before this change.`,
    failing.length && `What fails: ${clip(listOf(failing, 5), 500)}`,
    await hunks(parted, tree, paths),
  );
  return { kind: 'changed-tests', detail };
}
