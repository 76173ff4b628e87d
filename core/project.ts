import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { loadConfig } from './config/load.ts';
import type { Config } from './config/schema.ts';
import { Refusal } from './errors.ts';
import { type Document, updateDocument } from './storage/document.ts';
import { listFolder, readText, statOf } from './storage/files.ts';
import { writeIgnores } from './storage/ignores.ts';
import { checkName } from './storage/names.ts';
import { ancestors, isInside, realPath } from './storage/paths.ts';
import { commonFolderOf, gitFolderOf, isBare } from './system/git-layout.ts';

/** One request's view of a project. */
export interface Project {
  /** The main checkout, which holds the state. */
  root: string;
  /** Where Claude is working: the main checkout, or a worktree of it. */
  checkout: string;
  /** The folder that Claude or the command was started in. */
  start?: string;
  config: Config;
  /** What the user should hear of, though it does not stop the request: a bad key, a damaged file. */
  warnings: Set<string>;
}

/** Our own state folder, then oh-my-opencode's. */
export const STATE_FOLDERS = ['.sisyphus', '.omo'];

/** In the git folder of a worktree that the plugin made, this file names the checkout that holds the state. */
export const ROOT_POINTER = 'sisyphus-root';

const holdsWork = (folder: string) =>
  STATE_FOLDERS.some((state) =>
    ['plans', 'drafts', 'notepads', 'config.json', 'worktree-records.json'].some((name) =>
      existsSync(join(folder, state, name)),
    ),
  );

function mainCheckoutOf(checkout: string): string {
  const gitFolder = gitFolderOf(checkout);
  const common = commonFolderOf(gitFolder);
  if (common === gitFolder) return checkout;
  const beside = basename(common) === '.git' ? dirname(common) : undefined;
  if (beside && !isBare(common)) return beside;
  // No checkout is the main one, so each holds its own state, for itself and for the worktrees made from it.
  const maker = readText(join(gitFolder, ROOT_POINTER))?.trim();
  if (maker && existsSync(maker)) return maker;
  if (beside && holdsWork(beside)) return beside;
  const around = /^(.+?)[\\/]\.(?:sisyphus|claude)[\\/]worktrees[\\/]/.exec(checkout)?.[1];
  return around && commonFolderOf(gitFolderOf(around)) === common ? around : checkout;
}

export function locate(start: string): Pick<Project, 'root' | 'checkout'> {
  const folder = realPath(resolve(start));
  // A home folder kept in git does not make everything under it one project.
  const home = realPath(homedir());
  const candidates = ancestors(folder, home).filter((each) => each !== home);
  const nearest = (names: string[]) => candidates.find((each) => names.some((name) => existsSync(join(each, name))));
  const checkout = nearest(['.git']) ?? nearest(STATE_FOLDERS) ?? folder;
  return { root: mainCheckoutOf(checkout), checkout };
}

/** `start` decides the project. `cwd` may move the checkout to one of that project's worktrees, and no further. */
export async function openProject(start: string, cwd = start): Promise<Project> {
  if (!statOf(start)?.isDirectory()) throw new Refusal(`${start} is not a folder. Give the project's folder.`);
  const started = locate(start);
  const current = cwd === start ? started : locate(cwd);
  const { root } = started;
  const checkout = current.root === root && current.checkout !== root ? current.checkout : started.checkout;
  const warnings = new Set<string>();
  return { root, checkout, start: realPath(resolve(start)), warnings, config: await loadConfig(root, start, warnings) };
}

export const statePath = (project: Project, ...parts: string[]): string => join(project.root, '.sisyphus', ...parts);

/** For a message that finds no plan: where plans are read from, and any nearer folder of plans that is not read. */
export function whereLooked(project: Project): string {
  const { root, checkout, start = checkout } = project;
  const unread = ancestors(start, checkout)
    .filter((folder) => folder !== root && isInside(checkout, folder))
    .flatMap((folder) => STATE_FOLDERS.map((state) => join(folder, state, 'plans')))
    .find((folder) => listFolder(folder).some((file) => file.endsWith('.md')));
  const looked = `Looked in ${statePath(project, 'plans')}`;
  return unread
    ? `${looked}, since a repository's plans are kept at its root. Those in ${unread} are not read: move them there, and write their paths and commands as from the root.`
    : `${looked}.`;
}

/** The Markdown file that a user's name stands for. Neither the name nor a link can lead out of `folder`. */
export function namedFile(project: Project, folder: string, name: string, kind: string): string {
  const file = join(folder, `${checkName(name, kind)}.md`);
  const real = realPath(file);
  const ours = isInside(project.root, real) || isInside(realPath(statePath(project)), real);
  if (ours && isInside(realPath(folder), real)) return file;
  throw new Refusal(`${file} is a link that leads out of its folder. Replace it with a plain file.`);
}

/** Comes before a write to `.sisyphus/`. */
export const prepareState = (project: Project): void => writeIgnores(project.root, statePath(project));

export const stateDocument = <T extends object>(project: Project, path: string, blank: T): Document<T> => ({
  file: statePath(project, path),
  blank,
  warnings: project.warnings,
});

export function updateState<T extends object, R>(
  project: Project,
  document: Document<T>,
  change: (content: T, save: () => Promise<void>) => R | Promise<R>,
): Promise<R> {
  prepareState(project);
  return updateDocument(document, change);
}
