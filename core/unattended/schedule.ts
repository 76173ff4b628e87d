import { listCommands } from '../checks/approvals.ts';
import { missingApprovals } from '../checks/run.ts';
import { explain, Refusal } from '../errors.ts';
import type { Task } from '../plans/types.ts';
import { type Board, type LiveTask, sameTask } from '../runs/board.ts';
import { loseWorkers } from '../runs/results.ts';
import { nextTasks } from '../runs/schedule.ts';
import { lines } from '../text/format.ts';
import { Unreachable } from './agents.ts';
import { setAside } from './block.ts';
import { boardOf, type Drive, isSame, type Job, record, withoutPlan } from './drive.ts';
import { commitAccepted } from './history.ts';
import { carryOut } from './task.ts';
import { restoreTicks } from './ticks.ts';
import { dismissWorker } from './worker.ts';

/** How often a task is taken up in one drive: after regressions, edits to the plan and messages from the user. */
const MAX_STARTS = 6;

/** A job holds its task's place and files between one worker and the next, and until the task is committed. */
function withJobs({ jobs, skipped }: Drive, board: Board): Board {
  const keysOf = (holders: Iterable<{ task: Task }>) => [...holders].map(({ task }) => sameTask(board, task)?.key);
  const [held, left] = [keysOf(jobs), keysOf(skipped)];
  const tasks = board.tasks.map((task): LiveTask => {
    if (held.includes(task.key)) return { ...task, status: 'in_progress', mark: 'open' };
    return left.includes(task.key) && task.status !== 'done' ? { ...task, status: 'blocked' } : task;
  });
  return { ...board, tasks };
}

function skip(drive: Drive, task: Task, why: string, isError = false): void {
  drive.skipped.push({ task, why, isError });
  drive.say('warning', `Task ${task.id} is left for the next run, with no strike. ${why}`, task.id);
}

async function runJob(drive: Drive, job: Job): Promise<void> {
  const { project, name, signal } = drive;
  try {
    await carryOut(drive, job);
  } catch (error) {
    const gone = withoutPlan(drive);
    if (gone) drive.halt(gone);
    if (signal.aborted) return;
    if (error instanceof Unreachable) skip(drive, job.task, `Claude Code failed three times: ${error.message}`, true);
    else if (error instanceof Refusal)
      drive.say('warning', `Task ${job.task.id} was interrupted. ${error.message}`, job.task.id);
    else throw error;
  } finally {
    await dismissWorker(job);
  }
  const worker = sameTask(boardOf(drive), job.task)?.record.worker;
  await loseWorkers(project, name, ({ id }) => id === worker?.id);
  await record(drive, job, { is: 'freed' });
  const left = drive.skipped.some(({ task }) => task === job.task) && sameTask(boardOf(drive), job.task);
  if (left && left.mark === 'open') await setAside(drive, job, 'pending', left.record.note);
  await commitAccepted(drive).catch((error) =>
    project.warnings.add(`A task could not be committed yet. ${explain(error)}`),
  );
}

function whyNotStart(drive: Drive, board: Board, task: LiveTask, starts: Task[]): string | undefined {
  const missing = missingApprovals(drive.project, drive.caller, task.verify);
  if (missing.length) return lines('Its checks are new, and not approved yet:', listCommands(missing));
  const before = starts.filter((each) => each.title === task.title && isSame(board, each, task)).length;
  return before < MAX_STARTS ? undefined : `It was taken up ${MAX_STARTS} times, and is still open.`;
}

/** Runs every task that is or becomes ready, and ends when none is left. However it ends, no job is left running. */
export async function runTasks(drive: Drive, starts: Task[]): Promise<void> {
  const running = new Set<Promise<void>>();
  const fail = (error: unknown) => drive.halt({ outcome: 'error', reason: explain(error) });
  try {
    for (;;) {
      await restoreTicks(drive);
      const board = boardOf(drive);
      const [task] = nextTasks(withJobs(drive, board), drive.project.config);
      if (!task && !running.size) return;
      const why = task && whyNotStart(drive, board, task, starts);
      if (!task) await new Promise<void>((resolve) => (drive.wake = resolve));
      else if (why) skip(drive, task, why);
      else {
        const job = { task, doing: 'starting' };
        starts.push(task);
        drive.jobs.add(job);
        const done: Promise<void> = runJob(drive, job)
          .catch(fail)
          .finally(() => {
            drive.jobs.delete(job);
            running.delete(done);
            drive.wake();
          });
        running.add(done);
      }
    }
  } catch (error) {
    fail(error);
    await Promise.all(running);
    throw error;
  }
}
