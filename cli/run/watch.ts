import { setTimeout as sleep } from 'node:timers/promises';
import { Refusal } from '../../core/errors.ts';
import type { Project } from '../../core/project.ts';
import { type Board, findTask, readBoard } from '../../core/runs/board.ts';
import { liveDriver } from '../../core/runs/driver.ts';
import { readText, statOf } from '../../core/storage/files.ts';
import { logFile, summaryFile } from '../../core/unattended/journal.ts';
import { commandFor, describeDriver } from '../../core/wording/driver.ts';
import { inProject } from '../terminal.ts';
import { canShowBoard, printEnd, showBoard } from './live-board.ts';
import { readFrom } from './log-file.ts';
import { enterSession } from './tmux.ts';

/** Waits for the driver that has this run now. It lets go of the run a moment before its last words. */
export async function untilEnded(project: Project, { run }: Board, meanwhile = () => {}): Promise<void> {
  for (; liveDriver(project, run); await sleep(200)) meanwhile();
}

export const notRunning = (project: Project, board: Board): Refusal =>
  new Refusal(
    describeDriver(project, board) ??
      `"${board.name}" is not running unattended. "${commandFor('run', board.name)}" starts it.`,
  );

async function follow(project: Project, board: Board, file: string, isFollowed: boolean): Promise<void> {
  let printed = 0;
  const printNews = () => {
    const bytes = readFrom(file, printed);
    printed += bytes.length;
    process.stdout.write(bytes);
  };
  if (isFollowed) await untilEnded(project, board, printNews);
  printNews();
}

export const logs = (name: string, id: string | undefined, { follow: isFollowed = false }): Promise<void> =>
  inProject((project) => {
    const board = readBoard(project, name);
    const file = logFile(project, board.name, id === undefined ? id : findTask(board, id).id);
    if (!statOf(file) && !(isFollowed && liveDriver(project, board.run)))
      throw new Refusal(
        `There is no log of ${id === undefined ? '' : `task ${id} of `}"${board.name}" yet. "oh-my-claude run" writes one.`,
      );
    return follow(project, board, file, isFollowed);
  });

export const attach = (name: string): Promise<void> =>
  inProject(async (project) => {
    const board = readBoard(project, name);
    if (liveDriver(project, board.run)) {
      if (enterSession(project, board.name)) return;
      if (!canShowBoard()) return follow(project, board, logFile(project, board.name), true);
      process.once('SIGINT', () => process.exit(0));
      await untilEnded(project, board).finally(showBoard(project, board.name, 'Ctrl-C leaves it running.'));
    }
    const [after, summary] = [readBoard(project, board.name), readText(summaryFile(project, board.name))];
    if (!summary) throw notRunning(project, after);
    printEnd(after, summary.trimEnd());
  });
