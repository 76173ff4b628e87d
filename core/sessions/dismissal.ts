import type { Project } from '../project.ts';
import type { Run } from '../runs/record.ts';
import { unique } from '../text/format.ts';
import { subagentsOf } from './host-records.ts';
import { changeSession, isRunning, readSession } from './session.ts';

/** No hook can end an agent. So when work is called off, the agents that exist by then lose the right to write. */

export const workersOf = (run?: Run): string[] =>
  Object.values(run?.tasks ?? {}).flatMap(({ worker }) => worker?.id ?? []);

export const dismissAgents = (project: Project, id: string, run?: Run): Promise<void> =>
  dismiss(project, id, [...workersOf(run), ...subagentsOf(id)]);

export async function dismiss(project: Project, id: string, agents: string[]): Promise<void> {
  if (!agents.length) return;
  await changeSession(project, id, (session) => {
    session.dismissed = { agents: unique([...(session.dismissed?.agents ?? []), ...agents]) };
  });
}

/** A message gives an agent new work, except in the turn that called the work off, where it can only mean "stop". */
export async function recallAgent(project: Project, id: string, agent: string): Promise<void> {
  const session = readSession(project, id);
  if (!session.dismissed?.agents.includes(agent) || !(session.dismissed.userSpoke || isRunning(session))) return;
  await changeSession(project, id, ({ dismissed }) => {
    if (dismissed) dismissed.agents = dismissed.agents.filter((each) => each !== agent);
  });
}
