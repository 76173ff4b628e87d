import { withFilesFrom } from '../checkpoints/changes.ts';
import type { Caller } from '../checks/run.ts';
import type { Project } from '../project.ts';
import { isJudge } from '../proof/judges/names.ts';
import { prove, unproven } from '../proof/prove.ts';
import type { Proof } from '../proof/types.ts';
import { listOf, unique } from '../text/format.ts';
import { type LiveTask, sameCommands } from './board.ts';
import type { Change, Check, Checkpoint } from './record.ts';

interface Checked {
  folder: string;
  /** The tree that was checked. Absent where there is no git. */
  after?: string;
  base?: Checkpoint;
}

/** The files that nobody was seen to write may be this task's work, so a verdict has to be true either way. */
async function despiteUnclaimed(
  proof: Proof,
  change: Change,
  base: Checkpoint,
  against: (before: string) => Promise<Proof>,
): Promise<Proof> {
  const { from = base.tree, files: older = [] } = base.unclaimed ?? {};
  const unclaimed = unique([...change.unclaimed, ...older]);
  const couldMatter = proof.doubts.length ? unclaimed.length > 0 : unclaimed.some(isJudge);
  if (!couldMatter || proof.doubts.some(({ kind }) => kind === 'changed-tests')) return proof;
  const withoutRecent = await withFilesFrom(base.folder, change.before, base.tree, change.unclaimed);
  const { doubts } = await against(await withFilesFrom(base.folder, withoutRecent, from, older));
  if (Boolean(doubts.length) === Boolean(proof.doubts.length)) return { ...proof, doubts };
  return unproven(`It may rest on files that no task can be shown to have changed: ${listOf(unclaimed, 5)}.`);
}

/** Whether a check that passed did so because of this task's work. */
export async function proofOf(
  project: Project,
  caller: Caller,
  task: LiveTask,
  { receipts, change }: Check,
  { folder, after, base }: Checked,
): Promise<Proof> {
  if (!receipts.length) return unproven('It has no check.');
  if (after && !change) return unproven('No checkpoint was taken here before its work began.');
  // What was shown when this same task was accepted before.
  const earlier =
    task.record.changes?.length && task.record.proof?.title === task.title ? task.record.proof : undefined;
  const standing = earlier && sameCommands(earlier.commands, task.verify) ? earlier : undefined;
  if (change && !change.files.length) {
    if (earlier && !earlier.reworked)
      return standing ?? unproven('Its check was changed after its work had been accepted.');
    if (task.alsoAfter === 'all') return unproven('A final review changes nothing.');
  }
  const against = (before?: string) =>
    prove(project, caller, { folder, before, after, receipts, files: task.files, expect: task.proof });
  const proof = await against(change?.before);
  // A check that passes without a touch-up still passes because of the work that was touched up.
  if (standing && proof.doubts.length && proof.doubts.every(({ kind }) => kind === 'passes-without-change'))
    return standing;
  return base && change ? despiteUnclaimed(proof, change, base, against) : proof;
}
