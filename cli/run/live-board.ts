import { explain } from '../../core/errors.ts';
import type { Project } from '../../core/project.ts';
import { type Board, readBoard } from '../../core/runs/board.ts';
import { liveDriver } from '../../core/runs/driver.ts';
import { logFile } from '../../core/unattended/journal.ts';
import { renderBoard } from '../show/status.ts';
import { colour, columns, print, wrap } from '../terminal.ts';
import { renderFrame } from './frame.ts';
import { readFrom } from './log-file.ts';

const REDRAW_MS = 300;
const [ENTER, LEAVE] = ['\x1b[?1049h\x1b[?25l', '\x1b[?25h\x1b[?1049l'];

export const canShowBoard = (): boolean => process.stdout.isTTY === true && process.env.TERM !== 'dumb';

/** It is drawn from the files alone, so `run` and `attach` show the same. */
function frameOf(project: Project, name: string, hint: string): string[] {
  try {
    const board = readBoard(project, name);
    const driver = liveDriver(project, board.run);
    const log = readFrom(logFile(project, name), -8000).toString().split('\n');
    const news = log.filter((row) => /^\d\d:\d\d:\d\d /.test(row));
    const start = news.findLastIndex((row) => row.startsWith('Running "', 9));
    return renderFrame(
      { board, driver, news: news.slice(Math.max(0, start)), hint },
      columns(),
      process.stdout.rows || 24,
    );
  } catch (error) {
    return wrap(explain(error)).split('\n');
  }
}

/** Takes over the screen, and gives the function that hands it back. */
export function showBoard(project: Project, name: string, hint: string): () => void {
  let shown = '';
  const draw = () => {
    const frame = frameOf(project, name, hint).join('\x1b[K\n');
    if (frame !== shown) process.stdout.write(`\x1b[H${frame}\x1b[J`);
    shown = frame;
  };
  const timer = setInterval(draw, REDRAW_MS);
  const hide = () => {
    clearInterval(timer);
    process.off('exit', hide).stdout.write(LEAVE);
  };
  process.once('exit', hide).stdout.write(ENTER);
  draw();
  return hide;
}

/** A row that ends in a command stays whole, so that it can be copied. */
export function printEnd(board: Board, summary: string, warnings: string[] = []): void {
  for (const warning of warnings) print(colour.yellow(wrap(warning)));
  print(`${warnings.length ? '\n' : ''}${renderBoard(board, columns())}\n`);
  for (const row of summary.split('\n'))
    print(/(?:^|\. )To [\w ]+: /.test(row) ? row : wrap(row, row.startsWith('- ') ? 2 : 0));
}
