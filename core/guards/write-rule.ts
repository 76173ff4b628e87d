import { denial, type Role, type Verdict } from './roles.ts';
import type { Zone } from './zones.ts';

const MAY_WRITE: Record<Role, Zone[]> = {
  planner: ['claude', 'plans', 'drafts', 'notepads'],
  orchestrator: ['claude', 'plans', 'drafts', 'notepads', 'temp'],
  adviser: ['claude'],
  worker: ['claude', 'project', 'added', 'notepads', 'temp'],
  dismissed: [],
};

export interface WriteFacts {
  role: Role;
  zone: Zone;
  /** The path, as it is shown in a message. */
  shown: string;
  byShell: boolean;
  workFolder: string;
}

export function judgeWrite({ role, zone, shown, byShell, workFolder }: WriteFacts): Verdict {
  if (MAY_WRITE[role].includes(zone) || (role === 'orchestrator' && byShell && zone === 'outside')) return undefined;
  if (zone === 'running-plan' && role !== 'adviser') {
    const instead =
      role === 'worker'
        ? 'Name only the files of your task, and leave the plan to the orchestrator.'
        : 'boulder_update ticks a task, and plan_save changes the plan.';
    return denial(role, `Writing to ${shown} would change a plan that is being run.`, instead);
  }
  if (zone === 'state' && role !== 'adviser') {
    return denial(
      role,
      `Writing to ${shown} would change the plugin's state or settings.`,
      'Runs change through the boulder tools, and settings are for the user to change.',
    );
  }
  if (zone === 'other-checkout' && role === 'worker') {
    return denial(role, `${shown} is outside this run's folder.`, `Make the change in ${workFolder}.`);
  }
  return denial(role, `Not writing to ${shown}.`);
}
