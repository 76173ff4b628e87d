import type { Project } from '../core/project.ts';
import { isUnattended } from '../core/runs/driver.ts';
import { ownedRun } from '../core/sessions/running.ts';
import { type HookInput, text } from './input.ts';
import { afterLateResults } from './late-results.ts';
import type { Handler } from './reply.ts';

function workerIn({ actor }: HookInput, project: Project): { id: string; plan: string } | undefined {
  // Compaction also fires this hook, with no type of agent. A driver checks its workers itself.
  if (!actor.agentId || !actor.agentType || isUnattended(actor)) return undefined;
  const plan = ownedRun(project, actor.session)?.name;
  return plan ? { id: actor.agentId, plan } : undefined;
}

const checkWorker = afterLateResults(90_000, async (call, project) => {
  const worker = workerIn(call, project);
  return worker && (await import('./worker-check.ts')).beforeWorkerStops(call, project, worker.plan, worker.id);
});

export const handler: Handler = async (call, project) => {
  const worker = workerIn(call, project);
  if (worker) {
    const { interventionIn } = await import('../core/sessions/intervention.ts');
    if (interventionIn(project, call.actor.session, worker.id, text(call.payload.agent_transcript_path)))
      return undefined;
  }
  return checkWorker(call, project);
};
