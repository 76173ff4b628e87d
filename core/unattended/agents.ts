import { setTimeout as sleep } from 'node:timers/promises';
import { activityPath, writePrivate } from '../activity/files.ts';
import { missingApprovals } from '../checks/run.ts';
import { isAdviser } from '../config/agents.ts';
import type { Category } from '../config/schema.ts';
import { folderOf, sameTask } from '../runs/board.ts';
import { changeBoard } from '../runs/change-board.ts';
import { commandsOf } from '../runs/commands.ts';
import type { Usage } from '../runs/usage.ts';
import { clip, oneLine } from '../text/format.ts';
import { describeWait } from '../wording/driver.ts';
import { dollars } from '../wording/usage.ts';
import { type Conversation, converse, type Listener, type Turn } from './conversation.ts';
import { boardOf, costOf, type Drive, type Job } from './drive.ts';
import { permissionsFor, usersModel } from './settings.ts';
import { describeDenial } from './summary.ts';

/** Starts a drive's agents, within its limits, and keeps account of them. */

export interface Role extends Pick<Category, 'model' | 'effort'> {
  agent: string;
  schema?: object;
}

export const shortName = (agent: string): string => agent.replace(/^sisyphus:/, '');

function requireBudget(drive: Drive): void {
  const { maxCost } = drive.options;
  if (maxCost !== undefined && costOf(drive) >= maxCost)
    drive.halt({ outcome: 'paused', reason: `The cost limit of ${dollars(maxCost)} was reached.` });
}

function listenerFor(drive: Drive, id: string, who: string, job?: Job): Listener {
  return {
    log: (row) => drive.log(job?.task.id, who, row),
    warning: (line) => drive.project.warnings.add(clip(line, 500)),
    hopeless: (reason) => drive.halt({ outcome: 'error', reason }),
    outage: (words) => drive.say('warning', job ? `Task ${job.task.id}: ${words}` : words, job?.task.id),
    denied(denial) {
      drive.denials.push(denial);
      drive.say('denied', `${job ? `Task ${job.task.id}` : who} was denied: ${describeDenial(denial)}`, job?.task.id);
    },
    waiting(until) {
      if (!until) return void drive.waits.delete(id);
      if (!drive.waits.size) drive.say('waiting', describeWait(until), job?.task.id);
      drive.waits.set(id, until);
    },
    cost(usd, goesOn) {
      drive.costs.set(id, Math.max(usd, drive.costs.get(id) ?? 0));
      if (goesOn) requireBudget(drive);
    },
  };
}

async function keepUsage({ project, name }: Drive, conversation: string, usage?: Usage, job?: Job): Promise<void> {
  if (!usage || !Object.keys(usage.models).length) return;
  await changeBoard(project, name, (board, apply) => {
    const task = job && sameTask(board, job.task);
    if (task) apply(task, { is: 'spent', conversation, usage });
    else board.run.usage = { ...board.run.usage, [conversation]: usage };
  });
}

/** The agent is closed when the drive ends, if not before. Its turns throw once the drive has ended. */
export async function hire(
  drive: Drive,
  role: Role,
  job?: Job,
  id: string = crypto.randomUUID(),
): Promise<Conversation> {
  const { project, options, caller, signal } = drive;
  const board = boardOf(drive);
  const onlyReads = isAdviser(role.agent);
  const checks = onlyReads ? [] : await commandsOf(project, board);
  const unapproved = missingApprovals(project, caller, checks);
  const approved = checks.filter((command) => !unapproved.includes(command));
  const settings = activityPath(drive.id, `settings-${id}.json`);
  writePrivate(settings, JSON.stringify({ permissions: permissionsFor(project, approved, options.allow) }), 'w');
  requireBudget(drive);
  signal.throwIfAborted();

  const budgetUsd = options.maxCost && Math.max(1e-6, options.maxCost - costOf(drive));
  const hired = { session: drive.id, agentId: id, agentType: role.agent };
  const model = role.model === 'inherit' ? usersModel(project) : role.model;
  const launch = { ...role, ...hired, model, folder: folderOf(project, board), settings, onlyReads, budgetUsd };
  const who = shortName(role.agent);
  const conversation = converse(launch, listenerFor(drive, id, who, job));
  const close = async () => {
    signal.removeEventListener('abort', close);
    drive.closing.push(conversation.close());
  };
  signal.addEventListener('abort', close);
  return {
    ...conversation,
    close,
    async say(text) {
      requireBudget(drive);
      signal.throwIfAborted();
      drive.log(job?.task.id, `to ${who}`, text);
      const turn = await conversation.say(text);
      await keepUsage(drive, id, conversation.usage(), job);
      signal.throwIfAborted();
      return turn;
    },
  };
}

/** Claude Code keeps failing, in a way that says nothing of the work. */
export class Unreachable extends Error {}

/** The host has already waited out whatever passes by itself. */
const PAUSES_MS = [1000, 4000];

/** Takes a turn, and takes it again if it was lost. */
export async function persist(
  drive: Drive,
  job: Job | undefined,
  attempt: () => Promise<Turn>,
): Promise<Extract<Turn, { kind: 'ended' }>> {
  for (let losses = 0; ; losses++) {
    const turn = await attempt();
    if (turn.kind === 'ended') return turn;
    const [why, pause] = [clip(oneLine(turn.why), 400), PAUSES_MS[losses]];
    if (pause === undefined) throw new Unreachable(why);
    const whose = job ? `Task ${job.task.id} lost its agent` : 'An agent was lost';
    drive.say('warning', `${whose}, which is no strike. It starts again. ${why}`, job?.task.id);
    await sleep(pause, undefined, { signal: drive.signal });
  }
}

/** One question to a fresh agent. */
export const consult = (drive: Drive, role: Role, question: string, job?: Job) =>
  persist(drive, job, async () => {
    const agent = await hire(drive, role, job);
    return agent.say(question).finally(agent.close);
  });
