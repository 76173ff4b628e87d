import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { failureIn } from '../checks/receipt.ts';
import { missingApprovals, onceEach, runUntilFailure } from '../checks/run.ts';
import { Refusal } from '../errors.ts';
import type { Board } from '../runs/board.ts';
import { changeBoard } from '../runs/change-board.ts';
import { planWideCommands } from '../runs/commands.ts';
import { hasBegun } from '../runs/record.ts';
import { codeSpan, sentences } from '../text/format.ts';
import type { Worktree } from '../worktrees/records.ts';
import { removeWorktree } from '../worktrees/remove.ts';
import { boardOf, type Drive } from './drive.ts';
import { worktreeOf } from './history.ts';
import type { Place } from './place.ts';

/** A check may use what is installed in the user's checkout, such as `.venv/bin/python`. No worker could mend that. */

function pathsLeftBehind({ source, path }: Worktree, command: string): string[] {
  const words = command.split(/[\s;&|()`'"]+/);
  const folders = ['', ...words.filter((_, at) => words[at - 1] === 'cd')];
  const isLeft = (file: string) => existsSync(join(source, file)) && !existsSync(join(path, file));
  return words.filter((word) => word.includes('/') && folders.some((folder) => isLeft(join(folder, word))));
}

/** Checks that name such a path are tried, since they may install it themselves. */
async function missingTool({ project, caller }: Drive, board: Board, worktree: Worktree): Promise<string | undefined> {
  const open = board.tasks.filter(({ mark }) => mark === 'open');
  const run = onceEach(project, caller, worktree.path);
  for (const commands of [await planWideCommands(board, worktree.path), ...open.map(({ verify }) => verify)]) {
    const paths = commands.flatMap((command) => pathsLeftBehind(worktree, command));
    if (!paths.length || missingApprovals(project, caller, commands).length) continue;
    const obstacle = failureIn(await runUntilFailure(commands, run))?.couldNotRun;
    const missing = paths.find((path) => obstacle?.includes(codeSpan(path)));
    if (missing) return missing;
  }
  return undefined;
}

/** Set-up runs only in a new worktree, and `--here` is refused for a run that has one. */
async function giveUp({ project, caller, name }: Drive, worktree: Worktree): Promise<boolean> {
  const isRemoved = await removeWorktree(project, caller, worktree.name, false).catch(() => undefined);
  if (!isRemoved) return false;
  await changeBoard(project, name, ({ run }) => {
    const folder = project.checkout === project.root ? undefined : project.checkout;
    Object.assign(run, { worktree: folder, baseline: undefined, checkpoints: undefined });
  });
  return true;
}

export async function requireTools(drive: Drive, place: Place): Promise<void> {
  const board = boardOf(drive);
  const worktree = worktreeOf(drive, board);
  const missing = worktree && (await missingTool(drive, board, worktree));
  if (!worktree || !missing) return;
  const isGivenUp = place.kind === 'to make' && !hasBegun(board.run) && (await giveUp(drive, worktree));
  const setting = '"worktrees.postCreate.customCommands"';
  throw new Refusal(
    sentences(
      `No task was started. The checks need ${codeSpan(missing)}, which your checkout has and the worktree lacks.`,
      isGivenUp
        ? `Pass --here to work in your checkout, or put the command that installs it in ${setting}.`
        : `Install it in ${worktree.path}. ${setting} does that for new worktrees.`,
    ),
  );
}
