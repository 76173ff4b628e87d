import { join } from 'node:path';
import { withFilesFrom } from '../checkpoints/changes.ts';
import type { Caller } from '../checks/run.ts';
import { inScope, normalise } from '../plans/scope.ts';
import type { Project } from '../project.ts';
import { prove } from '../proof/prove.ts';
import type { Proof } from '../proof/types.ts';
import { statOf } from '../storage/files.ts';
import { ancestors, isCheckout, isInside } from '../storage/paths.ts';
import { tryGit } from '../system/git.ts';
import { listOf } from '../text/format.ts';
import { type LiveTask, sameCommands } from './board.ts';
import type { Check, Checkpoint } from './record.ts';

const unproven = (reason: string): Proof => ({ proof: 'unproven', doubts: [], reason });

export interface Place {
  folder: string;
  /** The tree that was checked. Absent where there is no git. */
  after?: string;
  base?: Checkpoint;
  /** What its worker was seen to write. */
  written: string[];
}

const OF_NO_CHANGE = ['no-change', 'passes-without-change'];

/** Work that no checkpoint holds: in a repository that git ignores, or in an ignored file that the task names. */
async function hasIgnoredWork(
  task: LiveTask,
  { receipts }: Check,
  { folder, after, base, written }: Place,
): Promise<boolean> {
  if (!base) return false;
  if (base.tree === after && base.fingerprint !== receipts[0]?.tree) return true;
  const isNamed = (file: string) => inScope(task.files, file) || task.verify.some((command) => command.includes(file));
  const candidates = [...written, ...task.files.map(normalise)].filter((file) => {
    const path = join(folder, file);
    if (!isInside(folder, path) || (statOf(path)?.ctimeMs ?? 0) < Date.parse(base.at)) return false;
    return isNamed(file) || ancestors(path, folder).slice(0, -1).some(isCheckout);
  });
  return candidates.length > 0 && Boolean(await tryGit(folder, 'check-ignore', '--', ...candidates.slice(0, 200)));
}

/** Whether a check that passed did so because of this task's work. */
export async function proofOf(
  project: Project,
  caller: Caller,
  task: LiveTask,
  check: Check,
  place: Place,
): Promise<Proof> {
  const [{ receipts, change }, { folder, after, base }] = [check, place];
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
  if (proof.doubts.some(({ kind }) => OF_NO_CHANGE.includes(kind)) && (await hasIgnoredWork(task, check, place))) {
    const doubts = proof.doubts.filter(({ kind }) => !OF_NO_CHANGE.includes(kind));
    return { ...unproven('Some of its work is in files that git ignores.'), doubts };
  }
  if (!proof.doubts.length || !base || !change?.unclaimed.length) return proof;
  // The files that nobody was seen to write may be this task's work, and a doubt has to be true either way.
  const wider = await against(await withFilesFrom(folder, change.before, base.tree, change.unclaimed));
  const doubts = proof.doubts.some(({ kind }) => kind === 'changed-tests') ? proof.doubts : wider.doubts;
  if (doubts.length) return { ...proof, doubts };
  return unproven(`It may rest on files that no task can be shown to have changed: ${listOf(change.unclaimed, 5)}.`);
}
