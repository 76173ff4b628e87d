import { setTimeout as sleep } from 'node:timers/promises';
import { checkTask, outcomeIn } from '../runs/check.ts';
import { type Returned, receiveResult } from '../runs/results.ts';
import { listOf } from '../text/format.ts';
import { headline } from '../wording/tasks.ts';
import { type Drive, type Job, jobsOf, record, taskOf } from './drive.ts';
import { noteCheckOutput } from './leftovers.ts';

/** How often a check waits for other tasks' edits to be finished. */
const MAX_WAITS = 5;

export function handIn(drive: Drive, job: Job, report: string): Promise<Returned | undefined> {
  const id = taskOf(drive, job).task.record.worker?.id ?? '';
  return receiveResult(drive.project, drive.name, { id }, report);
}

/** Two tasks may each be waiting for the other, so a job that waits is not waited for. */
async function waitFor(drive: Drive, job: Job, ids: string[]): Promise<void> {
  const others = jobsOf(drive, ids);
  job.doing = `its check waits for task ${listOf(ids)}`;
  job.isWaiting = true;
  while (others.some((other) => drive.jobs.has(other) && !other.isWaiting))
    await sleep(100, undefined, { signal: drive.signal });
  job.isWaiting = false;
}

/** Checks the work as its worker left it. A failure is a strike. Nothing if the user has ticked the task meanwhile. */
export async function examine(drive: Drive, job: Job, report: string): Promise<Returned['outcome']> {
  for (let waits = 0; ; waits++) {
    const { board, task } = taskOf(drive, job);
    job.doing = 'being checked';
    const wereAtWork = [...drive.jobs].map((each) => each.task.id);
    const check = await checkTask(drive.project, drive.caller, board, task);
    const outcome = outcomeIn(check);
    await noteCheckOutput(drive, board, check);
    await record(drive, job, { is: 'continued' }, { is: 'let go' });
    const returned = await handIn(drive, job, report);
    if (outcome.kind !== 'disturbed' || waits === MAX_WAITS) return returned?.outcome;
    // The edits of a task that has no job will not change, however long they are waited for.
    if (!outcome.by.some((id) => wereAtWork.includes(id)) && !jobsOf(drive, outcome.by).length)
      return returned?.outcome;
    drive.say('checked', headline(outcome, board, task), task.id);
    await waitFor(drive, job, outcome.by);
  }
}
