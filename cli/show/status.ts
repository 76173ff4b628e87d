import stringWidth from 'string-width';
import { outcomeOf, passed, type Receipt } from '../../core/checks/receipt.ts';
import { blockedBy, waves } from '../../core/plans/graph.ts';
import { whyBlocked } from '../../core/runs/blockers.ts';
import { type Board, finalReceipts, type LiveTask, progressOf, type Shown } from '../../core/runs/board.ts';
import { usageOfRun, usageOfTask } from '../../core/runs/usage.ts';
import { duration, listOf, oneLine } from '../../core/text/format.ts';
import { stateOf, tally } from '../../core/wording/board.ts';
import { factOf } from '../../core/wording/proof.ts';
import { caveatsOfPlan } from '../../core/wording/runs.ts';
import { describeUsage, usageInBrief } from '../../core/wording/usage.ts';
import { colour, fit, pad, truncate, wrap } from '../terminal.ts';
import { kindOf, LOOKS } from './looks.ts';

/** Solid for what is proven, and shaded for what is done without proof. */
export function bar({ tasks, done }: Board, width: number): string {
  const cells = (n: number) => Math.floor((n / Math.max(1, tasks.length)) * width);
  const solid = cells(tasks.filter(({ shown }) => shown?.proof === 'proven').length);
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

const folded = (text: string, width: number) =>
  wrap(oneLine(text), 0, width)
    .split('\n')
    .map((row) => truncate(row, width));

function proofRows(shown: Shown | undefined, width: number): string[] {
  if (!shown || shown.proof === 'proven') return [];
  const rows = [...shown.doubts.map(factOf), shown.accepted ? `Accepted because: ${shown.accepted}` : shown.reason];
  return rows.flatMap((row) => (row ? folded(row, width) : []));
}

function details(task: LiveTask, open: string[], width: number): string[] {
  const { record } = task;
  const failure = record.lastFailure ? [receiptRow(record.lastFailure, width)] : [];
  const attempts = (record.attempts ?? 0) > 1 ? `, attempt ${record.attempts}` : '';
  switch (kindOf(task)) {
    case 'proven':
    case 'verified':
    case 'accepted':
    case 'doubted':
      return [
        ...(record.receipts ?? []).map((receipt) => receiptRow(receipt, width, attempts)),
        ...proofRows(task.shown, width),
      ];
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
          `${agent.replace(/^sisyphus:/, '')}${model ? ` (${model})` : ''}${busy ? since : ' has returned; to be accepted'}`,
          width,
        ),
        ...(busy ? [] : (record.check?.proof?.doubts ?? [])).flatMap((doubt) => folded(factOf(doubt), width)),
        ...failure,
      ];
    }
    case 'pending':
      return [...(open.length ? [truncate(`waits for ${listOf(open, 8)}`, width)] : []), ...failure];
  }
}

function spentBy({ record }: LiveTask, width: number): string[] {
  const brief = usageInBrief(usageOfTask(record));
  return brief ? [truncate(brief, width)] : [];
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

export function renderBoard(board: Board, width: number, hold?: string): string {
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
      ...[...details(task, open, width - indent), ...spentBy(task, width - indent)].map(
        (row) => ' '.repeat(indent) + colour.dim(row),
      ),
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
  const caveats = caveatsOfPlan(board).flatMap((caveat) =>
    folded(caveat, width - 4).map((row, index) => `  ${index ? ' ' : colour.yellow('!')} ${row}`),
  );
  const spent = describeUsage(usageOfRun(board.run)).map((row) => `  ${truncate(row, width - 2)}`);
  const worktree = board.run.worktree ? [truncate(`Worktree: ${board.run.worktree}`, width)] : [];
  return [
    ...header(board, width),
    ...(hold ? [colour.yellow(wrap(hold, 0, width))] : []),
    ...worktree,
    ...(rows.length ? ['', ...rows] : []),
    ...(final.length || caveats.length ? ['Whole plan', ...final, ...caveats] : []),
    ...(spent.length ? ['Tokens', ...spent] : []),
  ].join('\n');
}
