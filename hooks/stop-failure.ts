import { noteInRun } from '../core/sessions/session.ts';
import { GO_ON } from '../core/sessions/stop-rule.ts';
import { text } from './input.ts';
import type { Handler } from './reply.ts';

/** An API error has ended the main thread's turn. No Stop follows, and nothing wakes the session but a worker or the user. */
export const handler: Handler = async ({ actor, payload }, project) => {
  if (actor.agentId) return undefined;
  const kind = text(payload.error).replaceAll('_', ' ') || 'unknown';
  return void (await noteInRun(project, actor.session, { hold: `Stopped by an API error: ${kind}. ${GO_ON}` }));
};
