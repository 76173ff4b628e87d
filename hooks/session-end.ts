import { noteInRun } from '../core/sessions/session.ts';
import type { Handler } from './reply.ts';

export const handler: Handler = async ({ actor }, project) =>
  actor.agentId ? undefined : void (await noteInRun(project, actor.session, { closed: true }));
