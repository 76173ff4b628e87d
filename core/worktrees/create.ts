import { join } from 'node:path';
import type { Caller } from '../checks/run.ts';
import { Refusal } from '../errors.ts';
import type { Project } from '../project.ts';
import { takeBaseline } from '../runs/baseline.ts';
import { type Board, readBoard, withStatus } from '../runs/board.ts';
import { changeBoard } from '../runs/change-board.ts';
import { requireOwner } from '../runs/ownership.ts';
import { hasBegun } from '../runs/record.ts';
import { checkName } from '../storage/names.ts';
import { isInside, shortPath } from '../storage/paths.ts';
import { uncommittedFiles } from '../system/git.ts';
import { excludeFromGit } from '../system/git-exclude.ts';
import { stamp, unique } from '../text/format.ts';
import { addNew, furnish, restore } from './add.ts';
import { copyFiles, filesToCopy } from './local-files.ts';
import {
  exclusively,
  isPresent,
  ourWorktrees,
  requireRepository,
  saveRecord,
  troubleWithGit,
  type Worktree,
} from './records.ts';
import { setUp } from './setup.ts';
import { digestOf, generatedIn } from './uncommitted.ts';

function requireMovable(project: Project, caller: Caller, board: Board): void {
  if (board.run.owner) requireOwner(project, board, caller.session);
  const { worktree } = board.run;
  if (worktree && worktree !== project.checkout && board.run.state !== 'complete' && isPresent({ path: worktree })) {
    throw new Refusal(`"${board.name}" has a worktree already: ${worktree}. Work there, or remove it first.`);
  }
  if (withStatus(board, 'in_progress').some(({ record }) => record.worker?.busy)) {
    throw new Refusal(`Workers are still busy with "${board.name}" where it is. Wait for them before moving the run.`);
  }
}

export interface Created {
  worktree: Worktree;
  /** Its folder had been deleted, and is back. */
  restored: boolean;
  /** The uncommitted files that stay in the checkout that it was made from. */
  leftBehind: string[];
  /** A sentence on each step of its set-up. */
  steps: string[];
  /** The plan whose run moved there. */
  plan?: string;
}

/** With `resume`, a worktree whose making was cut off is finished, and not refused. */
export async function createWorktree(
  project: Project,
  caller: Caller,
  given?: string,
  planName?: string,
  { resume = false } = {},
): Promise<Created> {
  const { enabled, location } = project.config.worktrees;
  if (!enabled)
    throw new Refusal('Worktrees are turned off by "worktrees.enabled" in the configuration. Work in the checkout.');
  const board = planName === undefined ? undefined : readBoard(project, planName);
  const name = checkName(given ?? board?.name ?? `work-${stamp()}`, 'worktree');
  await requireRepository(project);
  const trouble = await troubleWithGit(project.checkout);
  if (trouble) throw new Refusal(trouble);
  if (board && !resume) requireMovable(project, caller, board);

  const { worktree, restored, notes, earlier } = await exclusively(project, async () => {
    const known = ourWorktrees(project).find((each) => each.name === name);
    const reopen = known && resume && isPresent(known) ? furnish : restore;
    // What is uncommitted in a worktree that was there already may be someone's work.
    const earlier = known && reopen === furnish ? await generatedIn(known.path) : {};
    const { made, notes } = await (known ? reopen(project, known) : addNew(project, name));
    const copied = await filesToCopy(project, made.source, made.path);
    const digests = Object.fromEntries(copied.map((file) => [file, digestOf(join(made.source, file))]));
    const record = { ...made, copied: unique([...made.copied, ...copied]), copiedAs: { ...made.copiedAs, ...digests } };
    const folder = location.gitignore && isInside(project.root, made.path) ? [shortPath(project.root, made.path)] : [];
    await saveRecord(project, name, record);
    // Excluded before they are there, so that no `git add -A` can ever see them.
    await excludeFromGit(project.root, `worktree ${name}`, [...folder, ...record.copied]);
    copyFiles(copied, made.source, made.path);
    return { worktree: record, restored: known !== undefined, notes, earlier };
  });
  const moved =
    board &&
    (await changeBoard(project, board.name, ({ run }) => {
      run.worktree = worktree.path;
      // What failed in the checkout that it leaves says nothing of this one.
      if (!hasBegun(run)) run.baseline = undefined;
    }));
  const steps = [...notes, ...(await setUp(project, caller, worktree.path))];
  const fresh = Object.entries(await generatedIn(worktree.path)).filter(([file]) => !Object.hasOwn(earlier, file));
  await saveRecord(project, name, { ...worktree, generated: { ...worktree.generated, ...Object.fromEntries(fresh) } });
  if (moved?.run.state === 'running') await takeBaseline(project, caller, moved);

  const leftBehind = (await uncommittedFiles(worktree.source)).filter((file) => !/^\.(sisyphus|omo)\//.test(file));
  return { worktree, restored, leftBehind, steps, plan: board?.name };
}
