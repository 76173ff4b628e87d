import { Refusal } from '../errors.ts';
import type { Project } from '../project.ts';
import { type Board, readBoard } from '../runs/board.ts';
import { hasBegun } from '../runs/record.ts';
import { moveRun, whyNotMove } from '../runs/transfer.ts';
import { sentences } from '../text/format.ts';
import { needsWorktree } from './host-settings.ts';
import { ownedRun } from './running.ts';
import type { Message } from './session.ts';

/** In a worktree that the host has entered, it refuses edits to any other checkout. So a run follows, or says why not. */

export async function followSession(project: Project, id: string, worktree: string): Promise<Message> {
  const owned = ownedRun(project, id);
  if (!owned || owned.run.worktree === worktree) return {};
  const { name, run } = owned;
  const why = run.worktree ? 'that is its worktree' : await whyNotMove(project, readBoard(project, name), worktree);
  if (why) {
    const stays = `"${name}" stays in ${run.worktree ?? project.root}, because ${why}.`;
    return {
      toUser: `${stays} It can go on once Claude leaves this worktree.`,
      toModel: `${stays} Workers cannot edit there from here. To go on with it, call ExitWorktree.`,
    };
  }
  await moveRun(project, name, worktree);
  const moved = `"${name}" now runs in ${worktree}.`;
  return { toUser: moved, toModel: sentences(moved, !hasBegun(run) && 'Call boulder_init before you delegate.') };
}

/** What a session must do about its folder before workers can edit. Refuses a run for which nothing would help. */
export async function adviceOnFolder(project: Project, board?: Board): Promise<string | undefined> {
  const worktree = board?.run.worktree;
  if (worktree) {
    return [project.root, worktree].includes(project.checkout)
      ? undefined
      : `The run's worktree is ${worktree}, and this session is in another: go there with EnterWorktree and its path.`;
  }
  if (!needsWorktree(project)) return undefined;
  const why = board && (await whyNotMove(project, board));
  if (!why)
    return 'This background session may edit only in a worktree, so call EnterWorktree before you start the plan.';
  throw new Refusal(
    `A background session may edit only in a worktree, and "${board.name}" cannot leave the main checkout, because ${why}. Run it in the foreground, or set "worktree": {"bgIsolation": "none"} in .claude/settings.json.`,
  );
}
