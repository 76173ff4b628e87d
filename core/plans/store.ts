import { existsSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { Refusal } from '../errors.ts';
import { namedFile, type Project, STATE_FOLDERS, whereLooked } from '../project.ts';
import { listFolder, parseOnce, readBytes, statOf } from '../storage/files.ts';
import { checkName, isName } from '../storage/names.ts';
import { realPath } from '../storage/paths.ts';
import { decode } from '../text/encoding.ts';
import { listOf, unique } from '../text/format.ts';
import { MAX_TASKS } from './gather.ts';
import { parsePlan } from './parse.ts';
import type { Plan } from './types.ts';

const MAX_BYTES = 2 * 1024 * 1024;

export interface PlanFile {
  name: string;
  file: string;
  bytes: Buffer;
  plan: Plan;
}

function requireSize(bytes: number, file: string): void {
  if (bytes > MAX_BYTES)
    throw new Refusal(`${file} is over the limit of 2 MB for a plan. Split it into smaller plans.`);
}

const parseShared = parseOnce((bytes) => parsePlan(decode(bytes)));

export function planFrom(file: string, bytes: Buffer): PlanFile {
  requireSize(bytes.length, file);
  const plan = parseShared(file, bytes);
  if (plan.tasks.length > MAX_TASKS) {
    throw new Refusal(`${file} is over the limit of 2,000 tasks. Split it into smaller plans.`);
  }
  return { name: basename(file).replace(/\.md$/i, ''), file, bytes, plan };
}

export function readPlanFile(file: string): PlanFile {
  requireSize(statOf(file)?.size ?? 0, file);
  const bytes = readBytes(file);
  if (!bytes) throw new Refusal(`There is no file ${file}. Check the path.`);
  return planFrom(file, bytes);
}

const planFolders = (project: Project) => STATE_FOLDERS.map((folder) => join(project.root, folder, 'plans'));

export const planNames = (project: Project): string[] =>
  unique(planFolders(project).flatMap(listFolder))
    .filter((file) => file.endsWith('.md'))
    .map((file) => file.slice(0, -3))
    .filter(isName);

/** The plan's file where it stands, or where a new one would go. */
export function planPath(project: Project, name: string): string {
  const files = planFolders(project).map((folder) => namedFile(project, folder, name, 'plan'));
  return files.find((file) => existsSync(file)) ?? (files[0] as string);
}

/** The last part of a path into a folder of plans: an absolute one, or one from here or from the project's root. */
function withoutFolder(project: Project, given: string): string {
  const path = given.replace(/^@/, '').replaceAll('\\', '/');
  if (!path.includes('/')) return given;
  const folders = [project.root, process.cwd()].map((start) => realPath(dirname(resolve(start, path))));
  return planFolders(project).some((folder) => folders.includes(realPath(folder))) ? basename(path) : given;
}

/** The name of the plan that the user means, whatever the letter case, or by its path. */
export function findPlan(project: Project, given: string): string {
  const wanted = checkName(withoutFolder(project, given.trim()), 'plan');
  const names = planNames(project);
  const folded = (name: string) => name.normalize().toLowerCase();
  const found = names.includes(wanted) ? wanted : names.find((name) => folded(name) === folded(wanted));
  if (found) return found;
  const others = names.length
    ? `The plans are: ${listOf(names)}.`
    : 'There are none yet: write one with @plan or plan_save.';
  throw new Refusal(`There is no plan named "${wanted}". ${others} ${whereLooked(project)}`);
}
