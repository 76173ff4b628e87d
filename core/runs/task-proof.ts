import { withFilesFrom } from '../checkpoints/changes.ts';
import type { Caller } from '../checks/run.ts';
import type { Project } from '../project.ts';
import { prove } from '../proof/prove.ts';
import type { Proof } from '../proof/types.ts';
import { listOf } from '../text/format.ts';
import { type LiveTask, sameCommands } from './board.ts';
import type { Check, Checkpoint } from './record.ts';

const unproven = (reason: string): Proof => ({ proof: 'unproven', doubts: [], reason });

export interface Place {
  folder: string;
  /** The tree that was checked. Absent where there is no git. */
  after?: string;
  base?: Checkpoint;
}

/** Whether a check that passed did so because of this task's work. */
export async function proofOf(
  project: Project,
  caller: Caller,
  task: LiveTask,
  { receipts, change }: Check,
  { folder, after, base }: Place,
): Promise<Proof> {
  if (!receipts.length) return unproven('It has no check.');
  if (after && !change) return unproven('No checkpoint was taken here before its work began.');
  if (change && !change.files.length) {
    const earlier = task.record.proof;
    if (earlier && task.record.changes?.length && sameCommands(earlier.commands, task.verify)) return earlier;
    if (task.alsoAfter === 'all') return unproven('A final review changes nothing.');
  }
  const against = (before?: string) =>
    prove(project, caller, { folder, before, after, receipts, files: task.files, expect: task.proof });
  const proof = await against(change?.before);
  if (!proof.doubts.length || !base || !change?.unclaimed.length) return proof;
  // The files that nobody was seen to write may be this task's work, and a doubt has to be true either way.
  const wider = await against(await withFilesFrom(folder, change.before, base.tree, change.unclaimed));
  const doubts = proof.doubts.some(({ kind }) => kind === 'changed-tests') ? proof.doubts : wider.doubts;
  if (doubts.length) return { ...proof, doubts };
  return unproven(`It may rest on files that no task can be shown to have changed: ${listOf(change.unclaimed, 5)}.`);
}
