import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Project, STATE_FOLDERS, statePath } from '../project.ts';
import { parseJson } from '../storage/document.ts';
import { readText } from '../storage/files.ts';
import { slashed } from '../storage/paths.ts';
import { pluginPath, settingsFiles } from '../storage/places.ts';
import { unique } from '../text/format.ts';
import { rulesToRun } from './check-rules.ts';
import { objectIn, permissionRule, textIn } from './host-events.ts';

/** What a driver takes from Claude Code's settings, and adds to them. */

/** The user's, the project's and the local ones. Under `-p`, the host passes over a broken file without a word. */
const settingsOf = ({ root, warnings }: Project) =>
  settingsFiles(root).map((file) => {
    const settings = parseJson(readText(file)?.trim() || '{}');
    if (settings === undefined) warnings.add(`${file} is not valid JSON, so its permission rules may not apply.`);
    return objectIn(settings);
  });

/** What `inherit` means where there is no session. Given no model, the host would take the agent's own. */
export const usersModel = (project: Project): string =>
  process.env.ANTHROPIC_MODEL || textIn(settingsOf(project).findLast(({ model }) => model)?.model) || 'default';

const toRead = (folder: string) => permissionRule('Read', `/${slashed(folder).replace(/[\\*?[\]]/g, '\\$&')}/**`);

/** Prompts point to these, and they lie outside a worktree. */
const sharedFolders = (project: Project) => [
  ...STATE_FOLDERS.flatMap((state) => ['plans', 'notepads'].map((kind) => join(project.root, state, kind))),
  statePath(project, 'diffs'),
];

const ownTools = (): string[] => JSON.parse(readFileSync(pluginPath('config', 'permissions.json'), 'utf8')).selective;

/**
 * What an agent may do besides editing. The host itself reads the user's rules, the main checkout's local ones among
 * them. A worktree lacks any that are not committed to `settings.json` yet, so those that restrict are repeated.
 */
export function permissionsFor(project: Project, checks: string[], allowed: string[]): Record<string, string[]> {
  const [, ...ofProject] = settingsOf(project);
  const repeated = (kind: string) =>
    ofProject.flatMap(({ permissions }) => objectIn(permissions)[kind]).filter((rule) => typeof rule === 'string');
  return {
    allow: unique([...ownTools(), ...sharedFolders(project).map(toRead), ...checks.flatMap(rulesToRun), ...allowed]),
    ask: repeated('ask'),
    deny: repeated('deny'),
  };
}
