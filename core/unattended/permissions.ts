import { readFileSync } from 'node:fs';
import type { Project } from '../project.ts';
import { parseJson } from '../storage/document.ts';
import { readText } from '../storage/files.ts';
import { pluginPath, settingsFiles } from '../storage/places.ts';
import { unique } from '../text/format.ts';
import { objectIn, permissionRule } from './host-events.ts';

/** A check's `*` is the shell's, and must not become a rule's wildcard. */
const exactly = (command: string) =>
  permissionRule('Bash', command.includes('*') ? command.replace(/[\\*]/g, '\\$&') : command);

const ownTools = (): string[] => JSON.parse(readFileSync(pluginPath('config', 'permissions.json'), 'utf8')).selective;

/**
 * What an agent may do besides editing. The host itself reads the user's rules, the main checkout's local ones among
 * them. A worktree lacks any that are not committed to `settings.json` yet, so those that restrict are repeated.
 */
export function permissionsFor(project: Project, checks: string[], allowed: string[]): Record<string, unknown[]> {
  const [, ...ofProject] = settingsFiles(project.root);
  const rules = ofProject.map((file) => objectIn(objectIn(parseJson(readText(file) ?? '')).permissions));
  const repeated = (kind: string) => rules.flatMap((each) => each[kind]).filter((rule) => typeof rule === 'string');
  return {
    allow: unique([...ownTools(), ...checks.map(exactly), ...allowed]),
    ask: repeated('ask'),
    deny: repeated('deny'),
  };
}
