import { delegate } from '../runs/delegate.ts';
import { loseWorkers } from '../runs/results.ts';
import { routeOf } from '../runs/routing.ts';
import { STRIKES } from '../runs/task-life.ts';
import { clip, oneLine, paragraphs } from '../text/format.ts';
import { briefFor } from '../wording/brief.ts';
import { consult, hire, persist, shortName, Unreachable } from './agents.ts';
import { type Drive, type Job, record, taskOf } from './drive.ts';
import { messagesOf, unheardBy } from './messages.ts';
import { afterBrief, forOracle, fromUser } from './prompts.ts';
import { adviser } from './review.ts';
import { oneUp } from './steps.ts';

/** A task's worker: the one that it has, or else a fresh one. */

export async function dismissWorker(job: Job): Promise<void> {
  const { worker } = job;
  job.worker = undefined;
  await worker?.close();
}

/** The last try goes ahead without advice if there is none to be had. */
async function askOracle(drive: Drive, job: Job): Promise<string> {
  await record(drive, job, { is: 'continued' });
  const { board, task } = taskOf(drive, job);
  job.doing = 'Oracle is advising';
  drive.say('note', `Task ${task.id} has failed twice. Oracle is asked.`, task.id);
  const question = await forOracle(drive.project, board, task);
  return consult(drive, adviser(drive, 'oracle'), question, job).then(
    ({ text }) => text,
    (error) => (error instanceof Unreachable ? '' : Promise.reject(error)),
  );
}

interface LastTry {
  advice: string;
  /** Until the stronger model turns out not to be on offer. */
  goesUp: boolean;
}

/** Gives the brief. */
async function replaceWorker(drive: Drive, job: Job, lastTry: LastTry | undefined, feedback: string): Promise<string> {
  const { project, name } = drive;
  const former = taskOf(drive, job).task.record.worker;
  await loseWorkers(project, name, ({ id }) => id !== undefined && id === former?.id);
  const { board, task } = taskOf(drive, job);
  const usual = routeOf(project.config, task);
  const route = lastTry?.goesUp ? { ...usual, ...oneUp(usual) } : usual;
  const { agent, model } = route;
  const brief = paragraphs(
    await briefFor(project, board, task, route, ''),
    afterBrief({
      isResumed: Boolean(task.record.startedAt),
      note: task.record.note,
      advice: lastTry?.advice,
      feedback,
    }),
  );
  const id = crypto.randomUUID();
  // The host starts up while the checkpoint is taken, and can do nothing until it has the brief.
  job.worker = await hire(drive, route, job, id);
  await delegate(project, board, task.id, { agent, model, id });
  const who = `${shortName(agent)}${model ? ` (${model})` : ''}`;
  drive.say('started', oneLine(`▸ Task ${task.id}, ${clip(task.title, 60)}: started, by ${who}.`), task.id);
  return brief;
}

/** Has the task worked on for one turn, and gives the report. `feedback` is empty the first time. */
export async function work(drive: Drive, job: Job, feedback: string): Promise<string> {
  const isLastTry = !job.worker && taskOf(drive, job).task.record.strikes === STRIKES - 1;
  const lastTry = isLastTry ? { advice: await askOracle(drive, job), goesUp: true } : undefined;
  const { text } = await persist(drive, job, async () => {
    const isFresh = !job.worker;
    if (!isFresh) await record(drive, job, { is: 'continued' });
    const prompt = isFresh ? await replaceWorker(drive, job, lastTry, feedback) : feedback;
    const { task } = taskOf(drive, job);
    const { agent = '', model, id } = task.record.worker ?? {};
    job.doing = `${shortName(agent)}${model ? ` (${model})` : ''} is working`;
    const messages = isFresh ? messagesOf(task) : unheardBy(task);
    const turn = await job.worker?.say(paragraphs(prompt, ...messages.map(fromUser)));
    if (turn?.kind === 'ended') {
      if (messages.length) await record(drive, job, { is: 'heard', count: messagesOf(task).length });
      drive.caller.environmentOf = id;
      return turn;
    }
    if (lastTry && turn?.lacksModel) lastTry.goesUp = false;
    await dismissWorker(job);
    return turn ?? { kind: 'lost', why: 'It was stopped.' };
  });
  return text;
}
