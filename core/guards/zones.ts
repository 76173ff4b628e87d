import { existsSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { dirname, extname, join, relative } from 'node:path';
import picomatch from 'picomatch';
import { locate, type Project, STATE_FOLDERS } from '../project.ts';
import { isUnderWay, runDocument, runNames } from '../runs/record.ts';
import { addedFolders, hostPlanFolders } from '../sessions/host-settings.ts';
import type { Write } from '../shell/effects.ts';
import { readDocument } from '../storage/document.ts';
import { ancestors, isCheckout, isInside, realPath, slashed } from '../storage/paths.ts';
import { claudeFolder, pluginPath, settingsFiles, userConfigFile, userPath } from '../storage/places.ts';
import { unique } from '../text/format.ts';

/** The kinds of place that the guards tell apart. */
export type Zone =
  | 'claude'
  | 'running-plan'
  | 'state'
  | 'plans'
  | 'drafts'
  | 'notepads'
  | 'project'
  | 'other-checkout'
  | 'temp'
  | 'added'
  | 'outside';

const OWN_STATE = ['boulder.json', 'config.json', 'worktree-records.json', 'runs', 'sessions', 'tools'];
const CLAUDES_OWN = /^(?:plans\/|agent-memory\/|projects\/[^/]+\/memory(?:\/|$)|CLAUDE\.md$)/;

/** Whether a write reaches `guarded`: by naming it, by matching it, or by taking a folder that holds it. */
function reaches({ path, pattern, dot, tree }: Write, guarded: string): boolean {
  if (isInside(guarded, path)) return true;
  if (!(pattern || tree) || !isInside(path, guarded) || !existsSync(guarded)) return false;
  if (!pattern) return true;
  const matches = picomatch(pattern, { dot });
  return (tree ? ancestors(guarded, path).slice(0, -1) : [guarded]).some((each) =>
    matches(slashed(relative(path, each))),
  );
}

function reachesRunningPlan(project: Project, checkouts: string[], write: Write): boolean {
  return runNames(project).some((name) => {
    const copies = checkouts.flatMap((checkout) =>
      STATE_FOLDERS.map((folder) => join(checkout, folder, 'plans', `${name}.md`)),
    );
    return (
      copies.some((file) => reaches(write, realPath(file))) && isUnderWay(readDocument(runDocument(project, name)))
    );
  });
}

function protectedPaths(project: Project, checkouts: string[]): string[] {
  // Someone who develops the plugin itself runs it from the project.
  const plugin = isInside(realPath(pluginPath()), project.root) ? [] : [pluginPath()];
  return unique([
    ...checkouts.flatMap((checkout) => [
      ...OWN_STATE.map((name) => join(checkout, '.sisyphus', name)),
      join(checkout, '.omo', 'boulder.json'),
    ]),
    ...[...checkouts, process.env.CLAUDE_PROJECT_DIR || project.root].flatMap(settingsFiles),
    userPath(),
    userConfigFile(),
    ...plugin,
  ]).map((path) => realPath(path));
}

function isTemp(path: string): boolean {
  const home = realPath(homedir());
  const folders = [tmpdir(), '/tmp', '/var/tmp'].map((folder) => realPath(folder));
  return folders.some((folder) => isInside(folder, path) && (!isInside(home, path) || isInside(home, folder)));
}

/** `workFolder` is where the work is done: the run's worktree, or else the checkout that Claude is in. */
export function zoneOf(project: Project, workFolder: string, write: Write, session?: string): Zone {
  const { path } = write;
  const checkouts = unique([project.root, workFolder]);
  if (CLAUDES_OWN.test(slashed(relative(realPath(claudeFolder()), path)))) return 'claude';
  if (reachesRunningPlan(project, checkouts, write)) return 'running-plan';
  if (protectedPaths(project, checkouts).some((guarded) => reaches(write, guarded))) return 'state';
  if (checkouts.some((checkout) => /^\.claude\/agent-memory(-local)?\//.test(slashed(relative(checkout, path)))))
    return 'claude';
  for (const zone of ['plans', 'drafts', 'notepads'] as const) {
    const folders = STATE_FOLDERS.map((folder) => realPath(join(project.root, folder, zone)));
    if (['', '.md'].includes(extname(path)) && folders.some((folder) => isInside(folder, path))) return zone;
  }
  if (extname(path) === '.md' && hostPlanFolders(project).includes(dirname(path))) return 'claude';
  const { root, checkout } = locate(path);
  if (root === project.root) return checkout === workFolder || !isCheckout(checkout) ? 'project' : 'other-checkout';
  if (isInside(workFolder, path)) return 'project';
  if (isInside(project.root, path)) return 'other-checkout';
  if (isTemp(path)) return 'temp';
  return addedFolders(project, session).some((folder) => isInside(folder, path)) ? 'added' : 'outside';
}
