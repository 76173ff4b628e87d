import { join } from 'node:path';
import { onlyArchived, PLAN } from '../core/archive/entries.ts';
import { findPlan, planPath } from '../core/plans/store.ts';
import type { Project } from '../core/project.ts';
import { statOf } from '../core/storage/files.ts';
import { shortPath } from '../core/storage/paths.ts';

/** The file that an argument means: any file by its path, or a plan by its name. */
export function planFileFor(project: Project, given: string): string {
  const isPlainName = !/[\\/]|\.md$/i.test(given);
  if (!isPlainName && statOf(given)?.isFile()) return given;
  try {
    const archived = onlyArchived(project, given);
    return shortPath(
      process.cwd(),
      archived ? join(archived.folder, PLAN) : planPath(project, findPlan(project, given)),
    );
  } catch (error) {
    if (!isPlainName || statOf(given)?.isFile()) return given;
    throw error;
  }
}
