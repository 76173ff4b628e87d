import { notesOf } from '../core/activity/notes.ts';
import { isAdviser } from '../core/config/agents.ts';
import type { Project } from '../core/project.ts';
import { noteOnWorker, type WorkerKey } from '../core/runs/delegate.ts';
import { loseWorkers, receiveResult } from '../core/runs/results.ts';
import { countTokens } from '../core/runs/spending.ts';
import { subagentTranscript } from '../core/runs/transcript.ts';
import { interventionIn } from '../core/sessions/intervention.ts';
import { ownedRun } from '../core/sessions/running.ts';
import { noteInRun, readSession } from '../core/sessions/session.ts';
import { lines, paragraphs } from '../core/text/format.ts';
import { taskTag } from '../core/wording/brief.ts';
import { describeLoss, describeReturn } from '../core/wording/result.ts';
import { headline } from '../core/wording/tasks.ts';
import { fields, type HookInput, records, text } from './input.ts';
import { MAX_CONTEXT, type Reply } from './reply.ts';

/** The ways in which the host tells the main thread that a worker has ended. */

type Known = WorkerKey & { id: string };

interface MainThread {
  project: Project;
  session: string;
  plan: string;
  transcript: string;
}

function mainThread(project: Project, session: string, transcript: unknown): MainThread | undefined {
  const plan = ownedRun(project, session)?.name;
  return plan ? { project, session, plan, transcript: text(transcript) } : undefined;
}

const countWorker = ({ project, plan, transcript }: MainThread, id: string) =>
  countTokens(project, plan, id, subagentTranscript(transcript, id));

async function deliver(main: MainThread, worker: Known, report: string, budget: number): Promise<Reply> {
  const { project, plan, session } = main;
  const intervention = interventionIn(project, session, worker.id, subagentTranscript(main.transcript, worker.id));
  const returned = await receiveResult(project, plan, worker, report, intervention);
  await countWorker(main, worker.id);
  if (!returned) return {};
  if (intervention === 'refusal') await noteInRun(project, session, { interrupted: true, sinceUser: 'no work' });
  const { board, task, outcome } = returned;
  return {
    toModel: await describeReturn(project, returned, notesOf(session, worker.id), budget),
    toUser: outcome && outcome.kind !== 'passed' ? headline(outcome, board, task) : undefined,
  };
}

async function lose({ project, plan }: MainThread, { id, call }: WorkerKey, why: string): Promise<Reply> {
  const lost = await loseWorkers(project, plan, (worker) =>
    Boolean(id ? worker.id === id : call && worker.call === call),
  );
  return { toModel: lines(...lost.map((task) => describeLoss(task, why))) };
}

export async function afterLoss(
  { actor, payload }: HookInput,
  project: Project,
  worker: WorkerKey,
  why: string,
): Promise<Reply> {
  const main = mainThread(project, actor.session, payload.transcript_path);
  return main ? lose(main, worker, why) : {};
}

/** A foreground worker's result comes back from its Agent call. For a background worker, that call is only the launch. */
export async function afterAgentCall(call: HookInput, project: Project): Promise<Reply> {
  const main = mainThread(project, call.actor.session, call.payload.transcript_path);
  const response = fields(call.payload.tool_response);
  const worker = { id: text(response.agentId), call: text(call.payload.tool_use_id) };
  if (!main || !worker.id) return {};
  const input = fields(call.payload.tool_input);
  const task = isAdviser(text(input.subagent_type)) ? undefined : taskTag(text(input.prompt))?.id;
  await noteOnWorker(
    project,
    main.plan,
    { call: worker.call, task },
    { is: 'launched', workerId: worker.id, background: response.status !== 'completed' },
  );
  if (response.status !== 'completed') return {};
  const report = lines(...records(response.content).map((block) => text(block.text)));
  return deliver(main, worker, report, MAX_CONTEXT);
}

const ENTITIES: Record<string, string> = { '&lt;': '<', '&gt;': '>', '&amp;': '&' };
const tagIn = (xml: string, tag: string) =>
  (new RegExp(`<${tag}>(.*?)</${tag}>`, 's').exec(xml)?.[1] ?? '').replace(
    /&(?:lt|gt|amp);/g,
    (entity) => ENTITIES[entity] ?? entity,
  );

/** A background worker's result comes back as a prompt that the host wrote. */
export async function afterNotification(
  project: Project,
  session: string,
  prompt: string,
  transcript?: unknown,
): Promise<Reply> {
  const main = mainThread(project, session, transcript);
  if (!main) return {};
  const notifications = prompt.split('<task-notification>').slice(1);
  const replies: Reply[] = [];
  for (const xml of notifications) {
    const [id, status] = [tagIn(xml, 'task-id'), tagIn(xml, 'status')];
    if (!id) continue;
    if (['failed', 'killed', 'stopped'].includes(status)) {
      await countWorker(main, id);
      replies.push(await lose(main, { id }, status === 'failed' ? 'died of an error' : 'was stopped'));
    } else {
      const report = tagIn(xml, 'result') || tagIn(xml, 'summary');
      replies.push(await deliver(main, { id }, report, MAX_CONTEXT / notifications.length));
    }
  }
  const toModel = paragraphs(...replies.map((reply) => reply.toModel));
  const { interrupted, sinceUser } = readSession(project, session);
  const caution = interrupted
    ? 'The user has interrupted the run, so wait for their word before you act on this.'
    : sinceUser === 'no work' && 'If the user has asked you to stop or wait, their word stands.';
  return {
    toModel: paragraphs(toModel && caution, toModel),
    toUser: lines(...replies.map((reply) => reply.toUser)),
  };
}
