import type { Receipt } from '../checks/receipt.ts';
import { type Caller, missingApprovals, runCommand } from '../checks/run.ts';
import type { Project } from '../project.ts';
import { type Board, changeBoard, folderOf } from './board.ts';
import { planWideCommands } from './commands.ts';
import { hasBegun } from './record.ts';

/** Notes which plan-wide commands fail before the work begins. Later it is too late: the run may be the cause. */
export async function takeBaseline(project: Project, caller: Caller, board: Board): Promise<Board> {
  const folder = folderOf(project, board);
  const commands = await planWideCommands(board, folder);
  if (board.run.baseline || hasBegun(board.run) || missingApprovals(project, caller, commands).length) return board;
  const baseline: Receipt[] = [];
  for (const command of commands) baseline.push(await runCommand(project, caller, folder, command));
  return changeBoard(project, board.name, ({ run }) => {
    run.baseline ??= baseline;
  });
}
