import type { Project } from '../../core/project.ts';
import { now } from '../../core/runs/record.ts';
import { logLine, type RunEvent } from '../../core/unattended/journal.ts';
import type { Result } from '../../core/unattended/run.ts';
import { print } from '../terminal.ts';
import { canShowBoard, printEnd, showBoard } from './live-board.ts';
import { type Order, obeyOrder } from './order.ts';

export function endedEvent({ outcome, reason, board, costUsd, summary }: Result): string {
  const { name: plan, done, tasks, run } = board;
  const facts = { plan, outcome, reason, done, total: tasks.length, costUsd, worktree: run.worktree };
  return JSON.stringify({ type: 'ended', at: now(), text: summary, ...facts });
}

/** Shows the run as the live board, as plain lines or as JSON. */
export async function runInForeground(project: Project, order: Order, json: boolean): Promise<void> {
  const isLive = !json && canShowBoard();
  const kept: RunEvent[] = [];
  let hideBoard = () => {};
  const result = await obeyOrder(project, order, {
    onClaim() {
      if (isLive) hideBoard = showBoard(project, order.name, 'Ctrl-C pauses the run.');
    },
    onEvent(event) {
      if (event.type === 'ended') return;
      // The board goes when the run ends, and its warnings must not go with it.
      if (isLive && event.type === 'warning') kept.push(event);
      if (!isLive) print(json ? JSON.stringify(event) : logLine(event));
    },
  }).finally(() => hideBoard());
  if (json) print(endedEvent(result));
  else if (isLive)
    printEnd(
      result.board,
      result.summary,
      kept.map(({ text }) => text),
    );
  else print(`\n${result.summary}`);
}
