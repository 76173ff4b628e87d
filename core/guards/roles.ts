import { isAdviser } from '../config/agents.ts';
import type { Project } from '../project.ts';
import { type Actor, readSession } from '../sessions/session.ts';

/** A `dismissed` agent was at work when the user stopped the run, or another session took it. */
export type Role = 'planner' | 'orchestrator' | 'adviser' | 'worker' | 'dismissed';

export const onlyReads = (role: Role): boolean => role !== 'orchestrator' && role !== 'worker';

/** A guard can object or stay silent. It never grants. */
export type Verdict = { deny: string } | { ask: string } | { remind: string } | undefined;

/** Undefined means unguarded. */
export function roleIn(project: Project, { session, agentId, agentType = '' }: Actor): Role | undefined {
  const { mode, dismissed } = readSession(project, session);
  if (isAdviser(agentType)) return 'adviser';
  if (agentId && dismissed?.agents.includes(agentId)) return 'dismissed';
  if (mode === 'planning' || (agentType === 'sisyphus:prometheus' && (agentId || !mode))) return 'planner';
  if (!mode) return undefined;
  return agentId ? 'worker' : 'orchestrator';
}

const INSTEAD: Record<Role, string> = {
  planner: 'A planner writes only plans, drafts and notepads: put the change in the plan as a task.',
  orchestrator: 'The orchestrator does not edit: delegate the change with an Agent prompt that starts "[task N]".',
  adviser: 'This agent is read-only: describe the change in your answer.',
  worker: 'A worker writes only to the project and the notepads: if the task needs more, say so in your report.',
  dismissed: 'Your work has been called off: change nothing more, and end with a report of what you changed so far.',
};

const WAY_OUT: Record<Role, string> = {
  planner: 'The user can leave planning with "@plan cancel".',
  orchestrator: 'The user can leave this mode with /stop-work.',
  adviser: '',
  dismissed: '',
  worker: 'The user can end the run with /stop-work.',
};

/** Every denial says what to do instead, and how to leave the mode. */
export const denial = (role: Role, what: string, instead = INSTEAD[role]): Verdict => ({
  deny: `${what} ${role === 'dismissed' ? INSTEAD.dismissed : instead} ${WAY_OUT[role]}`.trim(),
});
