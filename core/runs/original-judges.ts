import { changesBetween, diffBetween, withFilesFrom } from '../checkpoints/changes.ts';
import { newFailures } from '../checks/compare.ts';
import { couldNotRun, passed, type Receipt } from '../checks/receipt.ts';
import type { Caller } from '../checks/run.ts';
import { maskerFor } from '../checks/secrets.ts';
import { explain } from '../errors.ts';
import type { Project } from '../project.ts';
import { isJudge } from '../proof/judges/names.ts';
import { withOldJudges } from '../proof/judges.ts';
import { inScratch } from '../proof/scratch.ts';
import { hasNoOpinion } from '../proof/trials/old-judges.ts';
import { clip, codeBlock, codeSpan, lines, listOf, sentences } from '../text/format.ts';
import type { Board } from './board.ts';
import { treeOf } from './checkpoints.ts';
import type { Review } from './record.ts';

/** A task is tried only against its own check, so it can weaken a test that another check runs. This finds that. */

const MAX_HUNKS = 2000;

/** The first checkpoint, with the judges that tasks added, and their changes to judges that were declared or accepted. */
async function agreedTree({ tasks }: Board, folder: string, first: string): Promise<string> {
  const inOrder = tasks.toSorted((a, b) => (a.record.finishedAt ?? '').localeCompare(b.record.finishedAt ?? ''));
  let tree = first;
  for (const { before, after, files, changesTests } of inOrder.flatMap(({ record }) => record.changes ?? [])) {
    if (!changesTests && !files.some(isJudge)) continue;
    const added = async () =>
      (await changesBetween(folder, before, after)).flatMap(({ path, status }) => (status === 'added' ? path : []));
    tree = await withFilesFrom(folder, tree, after, changesTests ? files : await added());
  }
  return tree;
}

/** Whether `old` fails in some way that `now` does not. Where both are red and cannot be compared, it is not known to. */
const isWorse = (now: Receipt, old: Receipt) =>
  !passed(old) && !couldNotRun(old) && !hasNoOpinion(old) && (passed(now) || Boolean(newFailures(now, old)?.length));

async function judge(project: Project, caller: Caller, board: Board, folder: string, results: Receipt[]) {
  const first = board.run.checkpoints?.first?.tree;
  const last = first && (await treeOf(project, folder));
  if (!first || !last) return { doubts: [] };
  const commands = results.map(({ command }) => command);
  const old = await withOldJudges(folder, await agreedTree(board, folder, first), last, commands);
  if (!old) return { doubts: [] };
  const slow = results.find(({ durationMs }) => durationMs > project.config.checks.proofSeconds * 1000);
  return inScratch(project, caller, folder, old.tree, async (run, switchTo): Promise<Omit<Review, 'removed'>> => {
    const quick = results.filter(({ durationMs }) => durationMs <= project.config.checks.proofSeconds * 1000);
    for (const result of quick) {
      const runAgain = () => run(old.applied(result.command), { cutFrom: result.command });
      const receipt = await runAgain();
      if (!isWorse(result, receipt)) continue;
      await switchTo(last);
      if (isWorse(result, await runAgain()))
        return { doubts: [], unjudged: `${codeSpan(result.command)} does not give the same result on a copy.` };
      const names = newFailures(result, receipt) ?? [];
      const hunks = (await maskerFor([project.root, folder]))(await diffBetween(folder, old.tree, last, old.files));
      const fact = sentences(
        `${codeSpan(result.command)} fails with ${listOf(old.files, 5)} as before these changes.`,
        names.length && `Failing: ${listOf(names, 5)}.`,
      );
      const detail = lines(fact, codeBlock(clip(hunks.trimEnd(), MAX_HUNKS), 'diff'));
      return { doubts: [{ kind: 'changed-tests', detail }] };
    }
    return { doubts: [], unjudged: slow && `${codeSpan(slow.command)} takes longer than checks.proofSeconds.` };
  });
}

/** Runs the commands behind `results` with the run's original judges, if any changed beyond what was agreed. */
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
