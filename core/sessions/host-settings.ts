import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import type { Project } from '../project.ts';
import { isRecord, parseJson } from '../storage/document.ts';
import { readText } from '../storage/files.ts';
import { isCheckout, realPath } from '../storage/paths.ts';
import { settingsFiles } from '../storage/places.ts';
import { foldersAddedTo } from './host-records.ts';

/** What the user has set in Claude Code itself, as far as it bears on who may write where. */

const startOf = (project: Project) => process.env.CLAUDE_PROJECT_DIR || project.root;

const valueIn = (file: string, keys: string[]): unknown =>
  keys.reduce((value, key) => (isRecord(value) ? value[key] : undefined), parseJson(readText(file) ?? ''));

const texts = (values: unknown[]) => values.flat().filter((value) => typeof value === 'string');

/** From every settings file, weakest first. */
const setting = (project: Project, ...keys: string[]): string[] =>
  texts(settingsFiles(startOf(project)).map((file) => valueIn(file, keys)));

/** Where the host's plan mode keeps its files, if not in Claude's own folder. */
export function hostPlanFolders(project: Project): string[] {
  const folder = setting(project, 'plansDirectory').at(-1);
  return folder ? [startOf(project), project.checkout].map((base) => realPath(resolve(base, folder))) : [];
}

export const addedFolders = (project: Project, session?: string): string[] =>
  [...setting(project, 'permissions', 'additionalDirectories'), ...texts([session && foldersAddedTo(session)])].map(
    (folder) => realPath(resolve(startOf(project), folder.replace(/^~(?=$|[\\/])/, homedir))),
  );

/** The host's record of this session, if it runs in the background. */
export function backgroundJob(): Record<string, unknown> | undefined {
  const folder = process.env.CLAUDE_JOB_DIR;
  if (!folder) return undefined;
  const job = valueIn(join(folder, 'state.json'), []);
  return isRecord(job) ? job : {};
}

/** The host lets a session that was started in the background edit only in a worktree. */
export function needsWorktree(project: Project): boolean {
  const job = backgroundJob();
  if (!job || project.checkout !== project.root || !isCheckout(project.root)) return false;
  return ![job.bgIsolation, setting(project, 'worktree', 'bgIsolation').at(-1)].includes('none');
}
