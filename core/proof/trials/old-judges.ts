import { diffBetween } from '../../checkpoints/changes.ts';
import { maskerFor } from '../../checks/secrets.ts';
import { Refusal } from '../../errors.ts';
import { clip, codeBlock, lines, listOf, visible } from '../../text/format.ts';
import { forOldJudges, mayRunOldTests } from '../judges/old-commands.ts';
import type { Parted } from '../judges/parting.ts';
import { oldJudgesTree } from '../judges/trees.ts';
import { judgesInQuestion } from '../judges/weaker.ts';
import type { Doubt } from '../types.ts';
import { objectionTo, speaksOfOldTests } from './objection.ts';
import { aTestFailed, type Court, cannotTell, failingTests, hasBuildOutput, trulyFailed } from './trial.ts';

const MAX_HUNKS = 3000;

async function hunks({ folder, after }: Parted, tree: string, paths: string[]): Promise<string> {
  const mask = await maskerFor([folder]);
  const diff = (await diffBetween(folder, tree, after, paths)).replace(/^(?:diff --git|index) .*\n|\r/gm, '');
  return codeBlock(visible(clip(mask(diff).trimEnd(), MAX_HUNKS)), 'diff');
}

async function objectionOn({ parted, scratch, timeoutSeconds }: Court, tree: string, bare = false) {
  await scratch.copy.hold(tree, bare);
  for (const cutFrom of parted.commands) {
    const run = (line: string) => scratch.run(line, { timeoutSeconds, cutFrom });
    const receipt = await objectionTo(forOldJudges(cutFrom, parted), run);
    if (receipt) return receipt;
  }
  return undefined;
}

/** New source, old judges: it should pass. */
export async function tryOldJudges(court: Court): Promise<Doubt | undefined> {
  const { parted } = court;
  const paths = judgesInQuestion(parted);
  const tree = await oldJudgesTree(parted);
  const first = await objectionOn(court, tree);
  if (!first) return undefined;
  if (!trulyFailed(first)) throw cannotTell('With the old tests', first);
  if (!speaksOfOldTests(parted, first)) return undefined;
  const runsNewScript = parted.files.some(
    ({ path, from }) => !from && parted.reach.scripts.has(path) && mayRunOldTests(path),
  );
  const isCut = parted.commands.some((command) => forOldJudges(command, parted) !== command);
  if ((runsNewScript && !aTestFailed(first)) || (isCut && (await objectionOn(court, parted.after))))
    throw new Refusal('The check is written for the new tests, so it cannot be run with the old ones.');
  // What failed may have been a new test, left in the build output.
  const bare = hasBuildOutput(court.scratch) && !(await objectionOn(court, parted.after, true));
  const failure = await objectionOn(court, tree, bare);
  if (!failure && bare && (await objectionOn(court, tree))) return undefined;
  if (!failure) throw new Refusal('With the old tests, the check failed and then passed on the same code.');
  const failing = failingTests(failure);
  const detail = lines(
    `The check fails with ${listOf(paths, 6)} as ${paths.length === 1 ? 'it was' : 'they were'} before this change.`,
    failing.length && `What fails: ${clip(listOf(failing, 5), 500)}`,
    await hunks(parted, tree, paths),
  );
  return { kind: 'changed-tests', detail };
}
