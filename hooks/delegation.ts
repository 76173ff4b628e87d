import { isAdviser } from '../core/config/agents.ts';
import { warmUp } from '../core/diagnostics/warm-up.ts';
import { Refusal } from '../core/errors.ts';
import type { Project } from '../core/project.ts';
import { findTask, folderOf, readBoard } from '../core/runs/board.ts';
import { delegate, noteOnWorker, taskOfWorker } from '../core/runs/delegate.ts';
import { agentSettings, routeOf } from '../core/runs/routing.ts';
import { whyNotReady } from '../core/runs/schedule.ts';
import { recallAgent } from '../core/sessions/dismissal.ts';
import { noteMessage } from '../core/sessions/intervention.ts';
import { ownedRun } from '../core/sessions/running.ts';
import { changeSession, readSession, resumeWork } from '../core/sessions/session.ts';
import { briefFor, taskTag } from '../core/wording/brief.ts';
import { routed } from './agent-input.ts';
import { type Fields, type HookInput, text } from './input.ts';
import { freeRefusedTasks } from './refused-workers.ts';
import type { Reply } from './reply.ts';

const MAX_REVIEWS = 3;

function countReview(project: Project, session: string): Promise<number> {
  return changeSession(project, session, ({ planning }) => (planning ? ++planning.reviews : 0));
}

/** With agent teams on, a name would make a teammate, whose type is that name: no guard would know its role. */
const NO_TEAMMATE = { name: undefined, team_name: undefined };

async function delegateTask(
  call: HookInput,
  project: Project,
  plan: string,
  input: Fields,
  id: string,
  extra: string,
): Promise<Fields> {
  let board = readBoard(project, plan);
  if (whyNotReady(board, findTask(board, id), project.config)) {
    await freeRefusedTasks(call, project, plan, true);
    board = readBoard(project, plan);
  }
  const task = findTask(board, id);
  const route = routeOf(project.config, task);
  const prompt = await briefFor(project, board, task, route, extra);
  await delegate(project, board, id, { agent: route.agent, model: route.model, call: text(call.payload.tool_use_id) });
  warmUp(project, folderOf(project, board), task.files);
  await resumeWork(project, call.actor.session);
  // In a worktree of the host's making, the work would be out of the checks' sight.
  const briefed = { ...input, ...NO_TEAMMATE, prompt, subagent_type: route.agent, isolation: undefined };
  return routed(briefed, route, text(call.payload.model));
}

/** A tag in an adviser's prompt only names the task that it is asked about, unless that task is routed to it. */
function isConsultation(project: Project, session: string, agent: string, id: string): boolean {
  if (!isAdviser(agent)) return false;
  const plan = ownedRun(project, session)?.name;
  const task = plan && readBoard(project, plan).tasks.find((each) => each.id === id);
  return !task || routeOf(project.config, task).agent !== agent;
}

/** Turns `[task 3]` into a brief for the right agent and model. Other delegations get only the user's settings. */
export async function beforeAgentCall(call: HookInput, project: Project, input: Fields): Promise<Reply> {
  const { actor, payload } = call;
  const { mode } = readSession(project, actor.session);
  const agent = text(input.subagent_type);
  const tag = mode && !actor.agentId ? taskTag(text(input.prompt)) : undefined;
  if (mode === 'planning' && agent === 'sisyphus:momus' && (await countReview(project, actor.session)) > MAX_REVIEWS) {
    return {
      deny: `Momus has reviewed this plan ${MAX_REVIEWS} times. Put what is still disputed to the user, then save the plan.`,
    };
  }
  if (!tag || mode === 'planning' || isConsultation(project, actor.session, agent, tag.id)) {
    const settings = agentSettings(project.config, agent);
    const unnamed = Boolean(input.name) && (Boolean(mode) || isAdviser(agent) || agent === 'sisyphus:prometheus');
    if (!unnamed && !settings.model && !settings.effort) return {};
    return { input: routed({ ...input, ...(unnamed && NO_TEAMMATE) }, settings, text(payload.model)) };
  }
  const plan = ownedRun(project, actor.session)?.name;
  if (!plan) return { deny: `No plan is running in this session, so there is no task ${tag.id}. Start one first.` };
  try {
    return { input: await delegateTask(call, project, plan, input, tag.id, tag.rest) };
  } catch (error) {
    if (error instanceof Refusal) return { deny: error.message };
    throw error;
  }
}

/** A message to a task's worker puts that task in progress again. */
export async function beforeMessage({ actor }: HookInput, project: Project, input: Fields): Promise<undefined> {
  if (!actor.agentId) await recallAgent(project, actor.session, text(input.to));
  const plan = ownedRun(project, actor.session)?.name;
  const id = text(input.to);
  const worker = plan && taskOfWorker(readBoard(project, plan), { id })?.record.worker;
  if (!worker) return;
  if (!actor.agentId) await noteMessage(project, actor.session, id, worker.busy);
  await noteOnWorker(project, plan, { id }, { is: 'continued' });
}
