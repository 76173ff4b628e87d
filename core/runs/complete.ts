import { fingerprint } from '../checks/fingerprint.ts';
import type { Receipt } from '../checks/receipt.ts';
import { type Caller, onceEach, requireApproval } from '../checks/run.ts';
import { Refusal } from '../errors.ts';
import { requireRunnable } from '../plans/errors.ts';
import type { Project } from '../project.ts';
import { dropCopies } from '../proof/copies.ts';
import type { Doubt } from '../proof/types.ts';
import { listOf } from '../text/format.ts';
import { type Board, folderOf, readBoard, sameCommands } from './board.ts';
import { recordCompletion } from './boulder.ts';
import { changeBoard } from './change-board.ts';
import { keepCheckpoints, noteCheckpoint, takeCheckpoint } from './checkpoints.ts';
import { planWideCommands } from './commands.ts';
import { requireOwner } from './ownership.ts';
import { type Regression, recheck, staleTasks } from './recheck.ts';
import { now, type Review, type Run, reopen } from './record.ts';
import { storable } from './storable.ts';
import { type Obstacle, reviewWholePlan } from './whole-plan.ts';

type Refused =
  | { kind: 'regressed'; regressions: Regression[] }
  | ({ kind: 'failed' } & Obstacle)
  | { kind: 'doubted'; doubts: Doubt[] };

/** What came of asking to close a run, with the board as it stands afterwards. */
export type Completion = { board: Board } & ({ kind: 'complete'; checksWrote: boolean } | Refused);

type Examined = NonNullable<Run['doubted']>;

function requireClosable(project: Project, caller: Caller, board: Board): void {
  if (board.run.state !== 'complete') requireOwner(project, board, caller.session);
  requireRunnable(board.plan, board.file);
  const open = board.tasks.filter(({ status }) => status !== 'done').map(({ id, status }) => `${id} (${status})`);
  if (!open.length) return;
  throw new Refusal(
    `"${board.name}" is not complete. Still open: task ${listOf(open)}. Finish them, or tell the user what is in the way.`,
  );
}

/** Runs what is not yet known to pass on `tree`: the stale tasks' checks, then the plan-wide commands. */
async function examine(project: Project, caller: Caller, board: Board, tree: string): Promise<Examined | Refused> {
  const { name, run } = board;
  const folder = folderOf(project, board);
  const planWide = await planWideCommands(board, folder);
  const stale = staleTasks(board, tree);
  const earlier = run.doubted?.tree === tree && !stale.length ? run.doubted : undefined;
  if (
    earlier &&
    sameCommands(
      earlier.final.map(({ command }) => command),
      planWide,
    )
  )
    return earlier;
  requireApproval(project, caller, [...stale.flatMap(({ verify }) => verify), ...planWide]);

  const fresh = board.tasks.flatMap(({ record }) => record.receipts ?? []).filter((receipt) => receipt.tree === tree);
  const runOnce = onceEach(project, caller, folder);
  const resultOf = async (command: string) =>
    (run.state !== 'complete' && fresh.find((receipt) => receipt.command === command)) || runOnce(command);
  let regressions = await recheck(project, name, stale, resultOf);
  if (regressions.length) return { kind: 'regressed', regressions };
  const final: Receipt[] = [];
  for (const command of planWide) final.push(await resultOf(command));
  // If files changed meanwhile, the tasks get one more pass. No more than one, since the checks may be what writes.
  let settled = await fingerprint(folder);
  if (settled !== tree) {
    const again = staleTasks(readBoard(project, name), settled);
    regressions = await recheck(project, name, again, onceEach(project, caller, folder));
    if (regressions.length) return { kind: 'regressed', regressions };
    settled = await fingerprint(folder);
  }
  const review = await reviewWholePlan(project, caller, readBoard(project, name), final);
  return 'failure' in review ? { kind: 'failed', ...review } : { tree: settled, final, review };
}

/** The reason that these very doubts were given at an earlier completion. */
const earlierReason = (earlier: Review | undefined, { doubts }: Review) =>
  doubts.every(({ detail }) => earlier?.doubts.some((doubt) => doubt.detail === detail))
    ? earlier?.accepted
    : undefined;

/**
 * Closes a run if everything passes on the tree as it is now. On a closed run, it verifies later changes.
 * A doubt refuses it as it refuses a task.
 */
export async function completeRun(
  project: Project,
  caller: Caller,
  board: Board,
  accept?: string,
): Promise<Completion> {
  requireClosable(project, caller, board);
  const { name } = board;
  const folder = folderOf(project, board);
  const refuse = async (refused: Refused, doubted?: Examined): Promise<Completion> => {
    const open = await changeBoard(project, name, ({ run }) => {
      run.doubted = doubted;
      if (!doubted) reopen(run);
    });
    if (!doubted) await recordCompletion(project, name, false);
    return { ...refused, board: open };
  };
  const tree = await fingerprint(folder);
  const examined = await examine(project, caller, board, tree);
  if ('kind' in examined) return refuse(examined);
  const { final, review } = examined;
  const { doubts } = review;
  const accepted = doubts.length
    ? ((await storable(project, accept)) ?? earlierReason(board.run.review, review))
    : undefined;
  if (doubts.length && !accepted && caller.session) return refuse({ kind: 'doubted', doubts }, examined);

  const checkpoint = await takeCheckpoint(project, folder);
  const closed = await changeBoard(project, name, (current) => {
    requireClosable(project, caller, current);
    noteCheckpoint(current.run, checkpoint);
    Object.assign(current.run, {
      state: 'complete',
      owner: undefined,
      completedAt: now(),
      final,
      review: { ...review, accepted },
      doubted: undefined,
      verifiedTree: examined.tree,
    } satisfies Partial<Run>);
  });
  await recordCompletion(project, name, true);
  await keepCheckpoints(project, name);
  await dropCopies(folder);
  return { kind: 'complete', board: closed, checksWrote: examined.tree !== tree };
}
