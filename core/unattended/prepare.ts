import { approvesAll, unapproved } from '../checks/approvals.ts';
import { missingApprovals } from '../checks/run.ts';
import { sandboxRefusal } from '../checks/sandbox.ts';
import { Refusal } from '../errors.ts';
import { describeFindings } from '../plans/errors.ts';
import { lintPlan } from '../plans/lint.ts';
import type { Project } from '../project.ts';
import type { Board } from '../runs/board.ts';
import { commandsOf } from '../runs/commands.ts';
import { hiredAs, requireNoDriver } from '../runs/driver.ts';
import { toolApprovals } from '../team/tools/approval.ts';
import { lines } from '../text/format.ts';
import { setupCommands } from '../worktrees/setup.ts';
import { findClaude } from './claude.ts';
import { requireCommittable } from './commit.ts';
import type { RunOptions } from './drive.ts';
import { choosePlace, type Place } from './place.ts';

export interface Prepared {
  place: Place;
  /** The commands that the user has yet to approve. */
  commands: string[];
  /** The same for project tools. The workers' own servers run these, so their approval has to be stored. */
  tools: string[];
}

/** Finds all that would stop a drive before anything is started or changed. */
export async function prepare(project: Project, board: Board, { here }: RunOptions): Promise<Prepared> {
  if (hiredAs()) throw new Refusal('An agent of an unattended run cannot start another.');
  requireNoDriver(project, board);
  const errors = lintPlan(board.plan, project.config).filter(({ severity }) => severity === 'error');
  if (errors.length)
    throw new Refusal(
      lines(`Nothing was started. ${board.file} cannot run until this is fixed:`, describeFindings(errors)),
    );
  findClaude();
  const confined = sandboxRefusal(project, true);
  if (confined) throw new Refusal(`Nothing was started, since no check could run. ${confined}`);
  const place = await choosePlace(project, board, here);
  if (place.kind !== 'here') await requireCommittable(project.checkout);
  const worktree = place.kind === 'to make' ? project.checkout : place.folder;
  const commands = [
    ...(place.kind === 'to make' ? await setupCommands(project, project.checkout) : []),
    ...(await commandsOf(project, {
      ...board,
      run: { ...board.run, state: 'paused', worktree: worktree === project.root ? undefined : worktree },
    })),
  ];
  const tools = toolApprovals(project);
  return {
    place,
    commands: missingApprovals(project, {}, commands),
    tools: approvesAll() ? tools : unapproved(project, tools),
  };
}
