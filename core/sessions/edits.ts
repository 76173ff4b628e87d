import { rmSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { recordEdit } from '../activity/edits.ts';
import { draftPath } from '../notes/drafts.ts';
import { type Project, statePath } from '../project.ts';
import type { Actor } from './session.ts';
import { changeSession, readSession } from './session.ts';

/** Remembers who edited what in a mode. A plan that the planner wrote as a file counts as saved. */
export async function noteEdit(project: Project, { session, agentId }: Actor, file: string): Promise<void> {
  const { mode, planning } = readSession(project, session);
  if (!mode) return;
  recordEdit(session, { agent: agentId, file });
  if (planning && dirname(file) === statePath(project, 'plans'))
    await markSaved(project, session, basename(file, '.md'));
}

const markSaved = (project: Project, id: string, saved: string) =>
  changeSession(project, id, ({ planning }) => planning && Object.assign(planning, { saved }));

/** The interview's draft has served its purpose, and the mode ends with this turn. */
export async function finishPlanning(project: Project, id: string, plan: string): Promise<void> {
  const { planning } = readSession(project, id);
  if (!planning) return;
  rmSync(draftPath(project, planning.draft), { force: true });
  await markSaved(project, id, plan);
}
