import stringWidth from 'string-width';
import { whyBlocked } from '../../core/runs/blockers.ts';
import type { Board, LiveTask } from '../../core/runs/board.ts';
import type { Presence } from '../../core/runs/driver.ts';
import { STRIKES } from '../../core/runs/task-life.ts';
import { usageOfRun } from '../../core/runs/usage.ts';
import { duration } from '../../core/text/format.ts';
import { describeWait } from '../../core/wording/driver.ts';
import { dollars } from '../../core/wording/usage.ts';
import { kindOf, LOOKS } from '../show/looks.ts';
import { renderSummary } from '../show/status.ts';
import { colour, fit, pad, truncate, wrap } from '../terminal.ts';

/** One screen of the live board. Unlike `status`, it has to fit, however long the plan is. */

export interface Scene {
  board: Board;
  driver?: Presence;
  /** The end of the run's log. */
  news: string[];
  hint: string;
}

const NEWS_ROWS = 6;
const WORD_WIDTH = 14;
const TIME_WIDTH = '12:00:00 '.length;

function rowsOf(task: LiveTask, doing: string | undefined, idWidth: number, width: number): string[] {
  const isActive = doing !== undefined && task.mark === 'open';
  const { sign, word, paint } = LOOKS[isActive ? 'in_progress' : kindOf(task)];
  const indent = idWidth + 5;
  const { strikes = 0 } = task.record;
  const detail = isActive
    ? `${strikes ? `try ${strikes + 1} of ${STRIKES}: ` : ''}${doing}`
    : task.status === 'blocked' && whyBlocked(task);
  return [
    `  ${paint(sign)} ${pad(task.id, idWidth)} ${fit(task.title, width - indent - WORD_WIDTH - 1)} ${paint(word)}`,
    ...(detail ? [' '.repeat(indent) + colour.dim(truncate(detail, width - indent))] : []),
  ];
}

/** Where not all fit: those under way, the blocked, the next ones, and last those that are done. */
function taskRows({ board, driver }: Scene, width: number, room: number): string[] {
  const idWidth = Math.max(0, ...board.tasks.map(({ id }) => stringWidth(id)));
  const doing = new Map(Object.entries(driver?.doing ?? {}));
  const rank = ({ id, status }: LiveTask) =>
    doing.has(id) ? 0 : ['in_progress', 'blocked', 'pending', 'done'].indexOf(status);
  const shown = new Map<LiveTask, string[]>();
  let left = room;
  for (const task of [...board.tasks].sort((a, b) => rank(a) - rank(b))) {
    const rows = rowsOf(task, doing.get(task.id), idWidth, width);
    const isLast = shown.size === board.tasks.length - 1;
    if (rows.length + (isLast ? 0 : 1) > left) break;
    shown.set(task, rows);
    left -= rows.length;
  }
  const hidden = board.tasks.length - shown.size;
  return [
    ...board.tasks.flatMap((task) => shown.get(task) ?? []),
    ...(hidden ? [colour.dim(`  and ${hidden} more`)] : []),
  ];
}

/** The latest entries that fit, each on two rows at most. */
function newsRows(news: string[], width: number, room: number): string[] {
  const rows: string[] = [];
  for (const entry of news.toReversed()) {
    const [first = '', ...rest] = wrap(entry.slice(TIME_WIDTH).trim(), TIME_WIDTH, width).split('\n');
    const folded = [entry.slice(0, TIME_WIDTH) + truncate(first, width - TIME_WIDTH)];
    if (rest.length) folded.push(' '.repeat(TIME_WIDTH) + truncate(rest.join(' '), width - TIME_WIDTH));
    if (rows.length + folded.length > room) break;
    rows.unshift(...folded.map(colour.dim));
  }
  return rows;
}

export function renderFrame(scene: Scene, width: number, height: number): string[] {
  const { board, driver, news, hint } = scene;
  const { costUsd = 0 } = usageOfRun(board.run);
  const elapsed = driver && duration(Date.now() - Date.parse(driver.startedAt)).replace(/\.\ds$/, 's');
  const state = driver?.waitingUntil
    ? colour.yellow(truncate(describeWait(driver.waitingUntil), width))
    : driver?.doing[''] && truncate(`${driver.doing['']}…`, width);
  const head = [...renderSummary(board, width).split('\n'), ...(state ? [state] : []), ''];
  const foot = ['', truncate([elapsed, `${dollars(costUsd)} so far`, hint].filter(Boolean).join(' · '), width)];
  const room = height - head.length - foot.length;
  const tasks = taskRows(scene, width, room - Math.min(NEWS_ROWS + 1, Math.floor(room / 3)));
  const newsRoom = room - tasks.length - 1;
  const latest = newsRows(news, width, newsRoom);
  return [...head, ...tasks, ...(latest.length ? ['', ...latest] : []), ...foot].slice(0, height);
}
