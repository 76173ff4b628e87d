import { readFileSync } from 'node:fs';
import { pluginPath } from '../storage/places.ts';
import type { Mode } from './session.ts';

const LEADS: Record<Mode, string> = {
  planning: 'prometheus',
  orchestrating: 'orchestrator-sisyphus',
  ultrawork: 'sisyphus',
};

/** The role that the main thread plays in a mode: the body of that agent's own file. */
export const rolePrompt = (mode: Mode): string =>
  readFileSync(pluginPath('agents', `${LEADS[mode]}.md`), 'utf8')
    .replace(/^---.*?\n---/s, '')
    .trim();
