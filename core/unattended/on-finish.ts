import { exec } from 'node:child_process';
import { promisify } from 'node:util';
import { explain } from '../errors.ts';
import type { Board } from '../runs/board.ts';
import { clip, tail } from '../text/format.ts';
import { costOf, type Drive, type Ending } from './drive.ts';

const PATIENCE_MS = 600_000;
const MAX_SHOWN = 10_000;

/** The user typed this command. What it is told comes through its environment, so none of that is read as shell. */
export async function runOnFinish(drive: Drive, { outcome }: Ending, board: Board, summary: string): Promise<void> {
  const { project, options } = drive;
  if (!options.onFinish) return;
  const facts = {
    OH_MY_CLAUDE_PLAN: board.name,
    OH_MY_CLAUDE_OUTCOME: outcome,
    OH_MY_CLAUDE_DONE: `${board.done}`,
    OH_MY_CLAUDE_TOTAL: `${board.tasks.length}`,
    OH_MY_CLAUDE_COST_USD: costOf(drive).toFixed(4),
    OH_MY_CLAUDE_FOLDER: board.run.worktree ?? project.root,
    OH_MY_CLAUDE_SUMMARY: clip(summary, 20_000),
  };
  try {
    const running = promisify(exec)(options.onFinish, {
      cwd: project.start,
      env: { ...process.env, ...facts },
      timeout: PATIENCE_MS,
      maxBuffer: Number.POSITIVE_INFINITY,
    });
    running.child.stdin?.end();
    const { stdout, stderr } = await running;
    if ((stdout + stderr).trim()) drive.say('note', tail(drive.mask((stdout + stderr).trim()), MAX_SHOWN));
  } catch (error) {
    drive.say('warning', `--on-finish did not succeed. ${tail(drive.mask(explain(error)), MAX_SHOWN)}`);
  }
}
