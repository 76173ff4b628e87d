import stringWidth from 'string-width';
import { outcomeOf, passed, type Receipt } from '../../core/checks/receipt.ts';
import { blockedBy, waves } from '../../core/plans/graph.ts';
import { whyBlocked } from '../../core/runs/blockers.ts';
import { type Board, finalReceipts, type LiveTask, progressOf } from '../../core/runs/board.ts';
import { duration, listOf } from '../../core/text/format.ts';
import { stateOf, tally } from '../../core/wording/board.ts';
import { colour, fit, pad, truncate, wrap } from '../terminal.ts';

/** Each state has a sign and a word of its own, so that colour is never needed. */
export const LOOKS = {
  verified: { sign: '✓', word: 'verified', paint: colour.green },
  unchecked: { sign: '~', word: 'unchecked', paint: colour.yellow },
  unverified: { sign: '?', word: 'ticked by hand', paint: colour.yellow },
  in_progress: { sign: '▸', word: 'in progress', paint: colour.cyan },
  blocked: { sign: '✗', word: 'blocked', paint: colour.red },
  pending: { sign: '·', word: 'pending', paint: colour.dim },
};

export const kindOf = ({ status, evidence }: LiveTask): keyof typeof LOOKS =>
  status === 'done' ? (evidence ?? 'unverified') : status;

/** Solid for what was verified, and shaded for what is done without proof. */
export function bar({ tasks, done }: Board, width: number): string {
  const cells = (n: number) => Math.floor((n / Math.max(1, tasks.length)) * width);
  const solid = cells(tasks.filter(({ evidence }) => evidence === 'verified').length);
  return (
    colour.green('█'.repeat(solid)) +
    colour.yellow('▓'.repeat(cells(done) - solid)) +
    colour.dim('░'.repeat(width - cells(done)))
  );
}

function receiptRow(receipt: Receipt, width: number, more = ''): string {
  const result = `  ${outcomeOf(receipt)}${more}`;
  return truncate(`$ ${receipt.command}`, Math.max(10, width - result.length)) + result;
}

function details(task: LiveTask, open: string[], width: number): string[] {
  const { record } = task;
  const failure = record.lastFailure ? [receiptRow(record.lastFailure, width)] : [];
  const attempts = (record.attempts ?? 0) > 1 ? `, attempt ${record.attempts}` : '';
  switch (kindOf(task)) {
    case 'verified':
      return (record.receipts ?? []).map((receipt) => receiptRow(receipt, width, attempts));
    case 'unchecked':
      return [truncate(record.note ?? '', width)];
    case 'unverified':
      return [];
    case 'blocked':
      return record.note || !failure.length ? [truncate(whyBlocked(task), width)] : failure;
    case 'in_progress': {
      const { agent = 'the main thread', model, busy = true } = record.worker ?? {};
      const since = record.startedAt ? ` for ${duration(Date.now() - Date.parse(record.startedAt))}` : '';
      return [
        truncate(
          `${agent.replace(/^sisyphus:/, '')}${model ? ` (${model})` : ''}${busy ? since : ' has returned; to be verified'}`,
          width,
        ),
        ...failure,
      ];
    }
    case 'pending':
      return [...(open.length ? [truncate(`waits for ${listOf(open, 8)}`, width)] : []), ...failure];
  }
}

const LABEL_WIDTH = 14;

function header(board: Board, width: number): string[] {
  const state = stateOf(board);
  const title =
    board.plan.title && board.plan.title !== board.name ? `${board.name} · ${board.plan.title}` : board.name;
  const summary = board.tasks.length ? `${progressOf(board)} done${board.done ? `: ${tally(board)}` : ''}` : 'no tasks';
  return [
    `${colour.bold(fit(title, width - LABEL_WIDTH - 1))} ${state}`,
    `${bar(board, 12)}  ${wrap(summary, 14, width)}`,
  ];
}

export const renderSummary = (board: Board, width: number): string => header(board, width).join('\n');

export function renderBoard(board: Board, width: number): string {
  const idWidth = Math.max(0, ...board.tasks.map(({ id }) => stringWidth(id)));
  const indent = idWidth + 5;
  const done = new Set(board.tasks.filter(({ status }) => status === 'done').map(({ id }) => id));
  const taskRows = (task: LiveTask) => {
    const { sign, word, paint } = LOOKS[kindOf(task)];
    const open = (task.alsoAfter === 'nothing' || board.tasks.length <= 100 ? blockedBy(board.tasks, task) : []).filter(
      (id) => !done.has(id),
    );
    return [
      `  ${paint(sign)} ${pad(task.id, idWidth)} ${fit(task.title, width - indent - LABEL_WIDTH - 1)} ${paint(word)}`,
      ...details(task, open, width - indent).map((row) => ' '.repeat(indent) + colour.dim(row)),
    ];
  };
  const grouped = waves(board.tasks).waves;
  // Where each task simply follows the last, waves would only add noise.
  const rows = grouped.every((wave) => wave.length === 1)
    ? grouped.flat().flatMap(taskRows)
    : grouped.flatMap((wave, index) => [`Wave ${index + 1}`, ...wave.flatMap(taskRows)]);
  const final = finalReceipts(board).flatMap((receipt) => [
    `  ${passed(receipt) ? colour.green('✓') : colour.yellow('!')} ${receiptRow(receipt, width - 4)}`,
    ...(passed(receipt) ? [] : ['    It failed before the run began, too.']),
  ]);
  const worktree = board.run.worktree ? [truncate(`Worktree: ${board.run.worktree}`, width)] : [];
  return [
    ...header(board, width),
    ...worktree,
    ...(rows.length ? ['', ...rows] : []),
    ...(final.length ? ['Whole plan', ...final] : []),
  ].join('\n');
}

export const boardAsJson = (board: Board) => ({
  name: board.name,
  total: board.tasks.length,
  done: board.done,
  state: stateOf(board),
  tasks: board.tasks.map((task) => ({
    id: task.id,
    title: task.title,
    status: task.status,
    blockedBy: blockedBy(board.tasks, task),
    evidence: task.evidence,
  })),
});
