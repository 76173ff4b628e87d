import type { Category } from '../core/config/schema.ts';
import { Refusal } from '../core/errors.ts';
import type { Project } from '../core/project.ts';
import { findTask, readBoard } from '../core/runs/board.ts';
import { continueWorker, delegate } from '../core/runs/delegate.ts';
import { agentSettings, routeOf } from '../core/runs/routing.ts';
import { ownedRun } from '../core/sessions/running.ts';
import { changeSession, readSession, resumeWork } from '../core/sessions/session.ts';
import { briefFor, taskTag } from '../core/wording/brief.ts';
import { type Fields, type HookInput, text } from './input.ts';
import type { Reply } from './reply.ts';

const MAX_REVIEWS = 3;

/** The Agent tool has no `inherit`, and without a model it takes the agent's own. So the session's is named. */
function routed({ model, effort }: Pick<Category, 'model' | 'effort'>, sessionModel: string): Fields {
  const named = model === 'inherit' ? /haiku|sonnet|opus|fable/.exec(sessionModel)?.[0] : model;
  return { ...(model && { model: named }), ...(effort && { effort }) };
}

function countReview(project: Project, session: string): Promise<number> {
  return changeSession(project, session, ({ planning }) => (planning ? ++planning.reviews : 0));
}

/** Turns `[task 3]` into a brief for the right agent and model. Other delegations get only the user's settings. */
export async function beforeAgentCall({ actor, payload }: HookInput, project: Project, input: Fields): Promise<Reply> {
  const { mode } = readSession(project, actor.session);
  const agent = text(input.subagent_type);
  const tag = mode && !actor.agentId ? taskTag(text(input.prompt)) : undefined;
  if (mode === 'planning' && agent === 'sisyphus:momus' && (await countReview(project, actor.session)) > MAX_REVIEWS) {
    return {
      deny: `Momus has reviewed this plan ${MAX_REVIEWS} times. Put what is still disputed to the user, then save the plan.`,
    };
  }
  if (!tag || mode === 'planning') {
    const settings = routed(agentSettings(project.config, agent), text(payload.model));
    return Object.keys(settings).length ? { input: { ...input, ...settings } } : {};
  }
  const plan = ownedRun(project, actor.session)?.name;
  if (!plan)
    return { deny: `No plan is running in this session, so there is no task ${tag.id}. Call boulder_init first.` };
  try {
    const board = readBoard(project, plan);
    const task = findTask(board, tag.id);
    const route = routeOf(project.config, task);
    const prompt = briefFor(project, board, task, route, tag.rest);
    await delegate(project, plan, tag.id, route);
    await resumeWork(project, actor.session);
    // In a worktree of the host's making, the work would be out of the checks' sight.
    return {
      input: {
        ...input,
        prompt,
        subagent_type: route.agent,
        isolation: undefined,
        ...routed(route, text(payload.model)),
      },
    };
  } catch (error) {
    if (error instanceof Refusal) return { deny: error.message };
    throw error;
  }
}

export async function beforeMessage({ actor }: HookInput, project: Project, input: Fields): Promise<undefined> {
  const plan = ownedRun(project, actor.session)?.name;
  if (plan) await continueWorker(project, plan, text(input.to));
}
