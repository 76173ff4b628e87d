import { Refusal } from '../errors.ts';
import type { Project } from '../project.ts';
import type { Board } from '../runs/board.ts';
import { isUnderWay } from '../runs/record.ts';
import { moveRun, whyNotMove } from '../runs/transfer.ts';
import { isCheckout, shortPath } from '../storage/paths.ts';
import { commitOf } from '../system/git.ts';
import { listOf } from '../text/format.ts';
import { createWorktree } from '../worktrees/create.ts';
import { isPresent, ourWorktrees, runsIn, saveRecord } from '../worktrees/records.ts';
import { boardOf, type Drive } from './drive.ts';

/** Where a drive works. A run whose work has begun stays where that work is. */

export type Place =
  /** A checkout of the user's, in which nothing is committed. */
  | { kind: 'here'; folder: string; why?: string }
  /** One of the plugin's worktrees. */
  | { kind: 'ready'; folder: string }
  /** The worktree has to be made or restored, or its making was cut off. */
  | { kind: 'to make'; name: string };

const OR_HERE = 'Or pass --here to work in this checkout.';

async function requireWorktrees({ checkout, config }: Project): Promise<void> {
  if (!config.worktrees.enabled)
    throw new Refusal(`Worktrees are turned off. Set "worktrees.enabled" to true. ${OR_HERE}`);
  if (!isCheckout(checkout) || !(await commitOf(checkout)))
    throw new Refusal(`A run gets a git worktree, which needs a repository with a commit. Make one. ${OR_HERE}`);
}

export async function choosePlace(project: Project, board: Board, here: boolean): Promise<Place> {
  const { name, run, tasks } = board;
  const isLost = run.worktree !== undefined && !isCheckout(run.worktree);
  const present = isLost || (!run.worktree && run.state === 'new') ? project.checkout : (run.worktree ?? project.root);
  if (here && present !== project.checkout)
    throw new Refusal(`The work on "${name}" is in ${present}, so it cannot go on here. Leave out --here.`);
  const ours = ourWorktrees(project);
  const current = ours.find(({ path }) => path === present);
  if (current && (current.generated || run.checkpoints?.last?.folder === present || here))
    return { kind: 'ready', folder: present };
  if (here) return { kind: 'here', folder: present };

  if (!current && !isLost) {
    const hasOpenWork = tasks.some(({ status, record }) => status !== 'done' && record.startedAt);
    const why = hasOpenWork ? 'work on its open tasks has begun there' : await whyNotMove(project, board);
    if (why && !run.worktree && present !== project.checkout)
      throw new Refusal(`"${name}" has to go on in ${present}, since ${why}. Run it from there.`);
    if (why) return { kind: 'here', folder: present, why };
  }
  await requireWorktrees(project);
  const known = current ?? ours.find(({ path }) => path === run.worktree) ?? ours.find((each) => each.name === name);
  const other = known && runsIn(project, known.path).find((each) => each.name !== name && isUnderWay(each.run));
  if (other)
    throw new Refusal(`The worktree ${known?.path} is in use by "${other.name}". Finish that first. ${OR_HERE}`);
  return known?.generated && isPresent(known)
    ? { kind: 'ready', folder: known.path }
    : { kind: 'to make', name: known?.name ?? name };
}

export async function settleIn(drive: Drive, place: Place): Promise<void> {
  const { project, name, caller } = drive;
  if (place.kind === 'here') {
    const because = place.why ? `, since ${place.why}` : '';
    return drive.say('note', `Working in ${place.folder}${because}. Nothing is committed.`);
  }
  if (place.kind === 'ready') {
    if (boardOf(drive).run.worktree !== place.folder) await moveRun(project, name, place.folder);
    return drive.say('note', `Working in ${shortPath(project.root, place.folder)}.`);
  }
  drive.doing = 'Setting up the worktree';
  const known = ourWorktrees(project).find((each) => each.name === place.name);
  if (known && !isPresent(known) && !(await commitOf(project.root, `refs/heads/${known.branch}`)))
    await saveRecord(project, known.name);
  const { worktree, steps, leftBehind } = await createWorktree(project, caller, place.name, name, { resume: true });
  drive.say('note', `Working in ${shortPath(project.root, worktree.path)}, on the branch ${worktree.branch}.`);
  for (const step of steps) drive.say(/ passed in \S+( \S+)?$/.test(step) ? 'note' : 'warning', step);
  if (leftBehind.length)
    project.warnings.add(`Your uncommitted changes are not in the worktree: ${listOf(leftBehind, 5)}.`);
}
