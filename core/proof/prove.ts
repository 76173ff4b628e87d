import { changesBetween, diffBetween, withFilesFrom } from '../checkpoints/changes.ts';
import { failureIn } from '../checks/receipt.ts';
import { type Caller, runUntilFailure } from '../checks/run.ts';
import type { Project } from '../project.ts';
import { clip } from '../text/format.ts';
import { isJudge, withOldJudges } from './judges.ts';
import { inScratch } from './scratch.ts';
import type { Claim, Doubt, Proof } from './types.ts';

const cannotTell = (reason: string): Proof => ({ proof: 'unproven', doubts: [], reason });

/** Finds out whether commands that passed did so because of the change. */
export async function prove(project: Project, caller: Caller, claim: Claim): Promise<Proof> {
  const { folder, before, after, receipts, expect } = claim;
  if (!project.config.checks.proof || expect === 'none') return cannotTell('Proof is turned off.');
  if (!before || !after) return cannotTell('There is no git repository here.');
  const commands = receipts.map(({ command }) => command);
  const source = (await changesBetween(folder, before, after)).map(({ path }) => path).filter((path) => !isJudge(path));
  const old = expect === 'changes tests' ? undefined : await withOldJudges(folder, before, after, commands);
  return inScratch(project, caller, folder, after, async (run, switchTo) => {
    const passes = (tree: string) => switchTo(tree).then(async () => !failureIn(await runUntilFailure(commands, run)));
    if (!(await passes(after))) return cannotTell('The check fails in a copy, even with the whole change.');
    const doubts: Doubt[] = [];
    if (!source.length) doubts.push({ kind: 'no-change', detail: 'No source file changed.' });
    else if (expect !== 'refactor' && (await passes(await withFilesFrom(folder, after, before, source))))
      doubts.push({ kind: 'passes-without-change', detail: 'The check also passes without the change.' });
    if (old && !(await passes(old.tree)))
      doubts.push({ kind: 'changed-tests', detail: clip(await diffBetween(folder, before, after, old.files), 3000) });
    return { proof: doubts.length ? 'unproven' : 'proven', doubts };
  });
}
