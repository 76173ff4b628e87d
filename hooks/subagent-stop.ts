import { isUnattended } from '../core/runs/driver.ts';
import { ownedRun } from '../core/sessions/running.ts';
import { afterLateResults } from './late-results.ts';
import type { Handler } from './reply.ts';

const checkWorker: Handler = async (call, project) => {
  const { session, agentId, agentType } = call.actor;
  // Compaction also fires this hook, with no type of agent. A driver checks its workers itself.
  if (!agentId || !agentType || isUnattended(call.actor)) return undefined;
  const plan = ownedRun(project, session)?.name;
  return plan ? (await import('./worker-check.ts')).beforeWorkerStops(call, project, plan, agentId) : undefined;
};

export const handler = afterLateResults(90_000, checkWorker);
