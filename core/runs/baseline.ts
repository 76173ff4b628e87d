import { couldNotRun, passed, type Receipt } from '../checks/receipt.ts';
import { type Caller, missingApprovals, runCommand } from '../checks/run.ts';
import type { Project } from '../project.ts';
import { inScratch } from '../proof/scratch.ts';
import { unique } from '../text/format.ts';
import { type Board, folderOf } from './board.ts';
import { changeBoard } from './change-board.ts';
import { keepCheckpoints, noteCheckpoint, takeCheckpoint } from './checkpoints.ts';
import { planWideCommands } from './commands.ts';
import { hasBegun } from './record.ts';

/**
 * The start of a run: notes which plan-wide commands fail before the work begins, and takes the first checkpoint.
 * Once work has begun it is too late for either, since the run may be the cause.
 */
export async function takeBaseline(project: Project, caller: Caller, board: Board): Promise<Board> {
  const folder = folderOf(project, board);
  const commands = await planWideCommands(board, folder);
  const isEarly = !hasBegun(board.run);
  let baseline: Receipt[] | undefined;
  const isKnown = board.run.baseline && !board.run.baseline.some(couldNotRun);
  if (isEarly && !isKnown && !missingApprovals(project, caller, commands).length) {
    baseline = [];
    for (const command of commands) baseline.push(await runCommand(project, caller, folder, command));
  }
  // A second start must not hide what was done since the first.
  const isFirst = isEarly && board.run.checkpoints?.first?.folder !== folder;
  const checkpoint = isFirst ? await takeCheckpoint(project, folder) : undefined;
  const after = await changeBoard(project, board.name, ({ run }) => {
    // The host moves a long call to the background and goes on, so a worker may be the cause of a failure here.
    const isOvertaken = hasBegun(run);
    run.baseline = (isOvertaken ? baseline?.filter(passed) : baseline) ?? run.baseline;
    run.planWide = unique([...(run.planWide ?? []), ...commands]);
    if (!isOvertaken) noteCheckpoint(run, checkpoint);
  });
  if (checkpoint) await keepCheckpoints(project, board.name);
  return after;
}

/** A command's result before the run. One that has none is run now, on a copy of the first checkpoint. */
export async function baselineOf(
  project: Project,
  caller: Caller,
  board: Board,
  command: string,
): Promise<Receipt | undefined> {
  const { baseline = [], checkpoints } = board.run;
  const known = baseline.find((receipt) => receipt.command === command && !couldNotRun(receipt));
  if (known || !checkpoints?.first || !project.config.checks.proof) return known;
  const late = await inScratch(project, caller, folderOf(project, board), checkpoints.first.tree, (run) =>
    run(command),
  ).catch((error) => (caller.signal?.aborted ? Promise.reject(error) : undefined));
  if (!late || couldNotRun(late)) return undefined;
  await changeBoard(project, board.name, ({ run }) => {
    run.baseline = [...(run.baseline ?? []).filter((receipt) => receipt.command !== command), late];
  });
  return late;
}
