import { readSession } from '../core/sessions/session.ts';
import { headlineOf } from './headlines.ts';
import { text } from './input.ts';
import type { Handler } from './reply.ts';

export const handler: Handler = async (call, project) => {
  const { actor, payload } = call;
  const id = text(payload.tool_use_id);
  if (payload.tool_name !== 'Agent') return { toUser: headlineOf(actor.session, id) };
  if (actor.agentId || !readSession(project, actor.session).mode) return undefined;
  return (await import('./worker-results.ts')).afterLoss(call, project, { call: id }, 'did not finish');
};
