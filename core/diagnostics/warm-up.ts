import { sandboxRefusal } from '../checks/sandbox.ts';
import type { Project } from '../project.ts';
import { realPath } from '../storage/paths.ts';
import { startJob } from './jobs.ts';
import { topOf } from './top.ts';

async function start(project: Project, folder: string, files: string[]): Promise<void> {
  const settings = project.config.autoVerification;
  const top = settings.enabled && !sandboxRefusal(project) && topOf(project, folder);
  if (top) await startJob(project.root, { top, folder: realPath(folder), files, settings });
}

/** Starts the compilers for a task's files, so that its first edit finds them warm. It never waits or throws. */
export function warmUp(project: Project, folder: string, files: string[]): void {
  start(project, folder, files).catch(() => {});
}
