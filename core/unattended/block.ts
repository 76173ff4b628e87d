import { withFilesFrom } from '../checkpoints/changes.ts';
import { takeBack } from '../checkpoints/take-back.ts';
import { failureIn } from '../checks/receipt.ts';
import { blockedBy } from '../plans/graph.ts';
import { inScope } from '../plans/scope.ts';
import { type Board, folderOf, type LiveTask, sameTask, withStatus } from '../runs/board.ts';
import { changesOfTask } from '../runs/changes-made.ts';
import { storable } from '../runs/storable.ts';
import { writtenBy } from '../runs/written.ts';
import { listOf, sentences } from '../text/format.ts';
import { headline } from '../wording/tasks.ts';
import { type Drive, type Job, record, taskOf } from './drive.ts';
import { worktreeOf } from './history.ts';

/** The open tasks that can be done without any that is blocked, or left for the next run. */
function stillToRun({ skipped }: Drive, board: Board): LiveTask[] {
  const { tasks } = board;
  const left = skipped.flatMap(({ task }) => sameTask(board, task) ?? []);
  const stuck = new Set([...withStatus(board, 'blocked'), ...left].map(({ id }) => id));
  const open = tasks.filter(({ mark }) => mark === 'open');
  for (const id of stuck) for (const task of open) if (blockedBy(tasks, task).includes(id)) stuck.add(task.id);
  return open.filter(({ id }) => !stuck.has(id));
}

/**
 * Edits that do not pass could fail the tasks that go on, and edits to their files would end up in their commits.
 * In a folder where the user may be working, only what its workers were seen to write is taken back.
 */
async function takeEditsBack(drive: Drive, board: Board, task: LiveTask): Promise<string | undefined> {
  const { project, name, options } = drive;
  const { base, check, worker, usage = {} } = task.record;
  const folder = folderOf(project, board);
  const written = writtenBy(board.run, folder, (agent) => agent === worker?.id || agent in usage);
  const others = stillToRun(drive, board);
  const change = base && others.length ? (await changesOfTask(project, board, task)).at(-1) : undefined;
  const isOurs = !options.here && worktreeOf(drive, board);
  const files = change?.files.filter((file) => isOurs || inScope(written, file)) ?? [];
  const passes = check?.receipts.length && !failureIn(check.receipts);
  const isShared = others.some((other) => files.some((file) => inScope(other.files, file)));
  if (!change || !files.length || (passes && !isShared)) return undefined;
  const before = await withFilesFrom(folder, change.after, change.before, files);
  const result = await takeBack(folder, { before, after: change.after }, `${name}-${task.id}`);
  if ('conflicts' in result) return undefined;
  return `Its edits to ${listOf(result.files, 5)} were taken back, so that the other tasks can go on. They are kept in ${result.savedAs}.`;
}

/** For a task that this drive does no more on. Its note then says where the edits are. */
export async function setAside(drive: Drive, job: Job, status: 'blocked' | 'pending', why?: string): Promise<void> {
  const { board, task } = taskOf(drive, job);
  const aside = await takeEditsBack(drive, board, task).catch(() => undefined);
  if (!aside) return;
  const note = await storable(drive.project, sentences(why, aside));
  // Taking its edits back counts as its work, or the tasks under way would be credited with it.
  await record(drive, job, { is: 'set', status: 'pending' }, { is: 'continued' }, { is: 'set', status, note });
  drive.say('note', `Task ${task.id}: ${aside}`, task.id);
}

export async function block(drive: Drive, job: Job, why: string): Promise<void> {
  await record(drive, job, { is: 'set', status: 'blocked', note: await storable(drive.project, why) });
  const { board, task } = taskOf(drive, job);
  drive.say('blocked', headline({ kind: 'blocked' }, board, task), task.id);
  await setAside(drive, job, 'blocked', why);
}
