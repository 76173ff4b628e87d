import { freeUnlaunched } from '../core/sessions/running.ts';
import { noteInRun } from '../core/sessions/session.ts';
import { GO_ON } from '../core/sessions/stop-rule.ts';
import type { Handler } from './reply.ts';

export const handler: Handler = async ({ actor, payload }, project) => {
  if (actor.agentId) return undefined;
  const cause = payload.reason === 'permission_denied' ? 'you declined a dialog' : 'you interrupted it';
  const hold = `Stopped, because ${cause}. ${GO_ON}`;
  await noteInRun(project, actor.session, { interrupted: true, sinceUser: 'no work', hold });
  return void (await freeUnlaunched(project, actor.session));
};
