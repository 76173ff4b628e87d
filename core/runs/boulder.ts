import { join } from 'node:path';
import { type Project, STATE_FOLDERS, stateDocument, updateState } from '../project.ts';
import { isRecord, readDocument } from '../storage/document.ts';
import { shortPath } from '../storage/paths.ts';
import { unique } from '../text/format.ts';
import type { Board } from './board.ts';

/** `boulder.json`, the summary of the plan started last. oh-my-opencode writes one too, so any field may be odd. */
type Boulder = Record<string, unknown>;

const ownBoulder = (project: Project) => stateDocument<Boulder>(project, 'boulder.json', {});

/** `active_plan` is often a path on another machine, so only its base name is of use. */
function planNamedIn({ active_plan, plan_name }: Boulder): string[] {
  const fromPath =
    typeof active_plan === 'string' ? active_plan.split(/[\\/]/).at(-1)?.replace(/\.md$/i, '') : undefined;
  return [fromPath, plan_name].filter((name): name is string => typeof name === 'string' && name !== '');
}

/** The plans that the project's boulders name, the most recent first. */
export function plansInBoulders(project: Project): string[] {
  return STATE_FOLDERS.flatMap((folder) => {
    const boulder = readDocument({ ...ownBoulder(project), file: join(project.root, folder, 'boulder.json') });
    const works = isRecord(boulder.works) ? boulder.works : {};
    return [boulder, works[String(boulder.active_work_id)], ...Object.values(works).reverse()]
      .filter(isRecord)
      .flatMap(planNamedIn);
  });
}

/** Refuses a boulder from a newer release, before anything else is written. */
export const requireKnownBoulder = (project: Project): void => void readDocument(ownBoulder(project));

export function recordStart(project: Project, { name, file, run }: Board): Promise<void> {
  return updateState(project, ownBoulder(project), (boulder) => {
    const earlier =
      planNamedIn(boulder).includes(name) && Array.isArray(boulder.session_ids) ? boulder.session_ids : [];
    boulder.active_plan = shortPath(project.root, file);
    boulder.plan_name = name;
    boulder.started_at = run.startedAt;
    boulder.session_ids = unique([...earlier, ...(run.owner ? [run.owner] : [])]);
    boulder.complete = false;
  });
}

export function recordCompletion(project: Project, name: string, complete: boolean): Promise<void> {
  return updateState(project, ownBoulder(project), (boulder) => {
    if (planNamedIn(boulder).includes(name)) boulder.complete = complete;
  });
}

/** Takes a plan that is gone out of our own boulder. */
export async function forgetPlan(project: Project, name: string): Promise<void> {
  if (!planNamedIn(readDocument(ownBoulder(project))).includes(name)) return;
  await updateState(project, ownBoulder(project), (boulder) => {
    if (!planNamedIn(boulder).includes(name)) return;
    for (const key of ['active_plan', 'plan_name', 'started_at', 'session_ids', 'complete']) delete boulder[key];
  });
}
