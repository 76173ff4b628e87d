import { diffBetween } from '../checkpoints/changes.ts';
import { newFailures } from '../checks/compare.ts';
import { couldNotRun, passed, type Receipt } from '../checks/receipt.ts';
import type { Caller } from '../checks/run.ts';
import { maskerFor } from '../checks/secrets.ts';
import { explain, Refusal } from '../errors.ts';
import type { Project } from '../project.ts';
import { forOldJudges } from '../proof/judges/old-commands.ts';
import { type OldJudges, withOldJudges } from '../proof/judges.ts';
import { type Scratch, withScratch } from '../proof/scratch.ts';
import { objectionTo, speaksOfOldTests } from '../proof/trials/objection.ts';
import { hasBuildOutput } from '../proof/trials/trial.ts';
import type { Doubt } from '../proof/types.ts';
import { clip, codeBlock, codeSpan, lines, listOf, sentences } from '../text/format.ts';
import { agreedJudges } from './agreed-judges.ts';
import type { Board } from './board.ts';
import { treeOf } from './checkpoints.ts';
import type { Review } from './record.ts';

/** A task is tried only against its own check, so it can weaken a test that another check runs. This finds that. */

const MAX_HUNKS = 2000;

/** Whether `old` fails in some way that `now` does not. Where both are red and cannot be compared, it is not known to. */
const isWorse = (now: Receipt, old: Receipt) =>
  !couldNotRun(old) && (passed(now) || Boolean(newFailures(now, old)?.length));

/** The run with the old judges that is worse than `result`, if they and not the copy are the cause. */
async function objection(scratch: Scratch, old: OldJudges, last: string, result: Receipt) {
  async function worseOn(tree: string, bare = false): Promise<Receipt | undefined> {
    await scratch.copy.hold(tree, bare);
    const run = (line: string) => scratch.run(line, { cutFrom: result.command });
    const receipt = await objectionTo(forOldJudges(result.command, old.parted), run);
    return receipt && isWorse(result, receipt) ? receipt : undefined;
  }
  const receipt = await worseOn(old.tree);
  if (!receipt || !speaksOfOldTests(old.parted, receipt)) return undefined;
  if (hasBuildOutput(scratch) && !(await worseOn(last, true))) return worseOn(old.tree, true);
  if (await worseOn(last)) throw new Refusal(`${codeSpan(result.command)} does not give the same result on a copy.`);
  return receipt;
}

async function doubtOf(
  project: Project,
  caller: Caller,
  folder: string,
  last: string,
  old: OldJudges,
  results: Receipt[],
) {
  return withScratch(project, caller, folder, old.tree, async (scratch): Promise<Doubt | undefined> => {
    for (const result of results) {
      const receipt = await objection(scratch, old, last, result);
      if (!receipt) continue;
      const names = newFailures(result, receipt) ?? [];
      const hunks = (await maskerFor([project.root, folder]))(await diffBetween(folder, old.tree, last, old.files));
      const fact = sentences(
        `${codeSpan(result.command)} fails with ${listOf(old.files, 5)} as before these changes.`,
        names.length && `Failing: ${listOf(names, 5)}.`,
      );
      return { kind: 'changed-tests', detail: lines(fact, codeBlock(clip(hunks.trimEnd(), MAX_HUNKS), 'diff')) };
    }
    return undefined;
  });
}

async function judge(project: Project, caller: Caller, board: Board, folder: string, results: Receipt[]) {
  const first = board.run.checkpoints?.first?.tree;
  const last = first && (await treeOf(project, folder));
  if (!first || !last) return { doubts: [] };
  const isSlow = ({ durationMs }: Receipt) => durationMs > project.config.checks.proofSeconds * 1000;
  const start = { tree: first, commands: results.map(({ command }) => command) };
  let slow: Receipt | undefined;
  for await (const { tree, commands } of agreedJudges(board, folder, start, last)) {
    const old = await withOldJudges(folder, tree, last, commands);
    if (!old) continue;
    const own = results.filter(({ command }) => commands.includes(command));
    const quick = own.filter((result) => !isSlow(result));
    slow ??= own.find(isSlow);
    const doubt = quick.length ? await doubtOf(project, caller, folder, last, old, quick) : undefined;
    if (doubt) return { doubts: [doubt] };
  }
  return { doubts: [], unjudged: slow && `${codeSpan(slow.command)} takes longer than checks.proofSeconds.` };
}

/** Runs the commands behind `results` with the judges that were agreed, where those have changed since. */
export async function withOriginalJudges(
  project: Project,
  caller: Caller,
  board: Board,
  folder: string,
  results: Receipt[],
): Promise<Omit<Review, 'removed'>> {
  if (!project.config.checks.proof || !results.length) return { doubts: [] };
  try {
    return await judge(project, caller, board, folder, results);
  } catch (error) {
    if (caller.signal?.aborted) throw error;
    return { doubts: [], unjudged: explain(error) };
  }
}
