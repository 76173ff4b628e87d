import { homedir } from 'node:os';
import { join } from 'node:path';
import { isAlive } from './alive.ts';
import { isRecord, parseJson } from './document.ts';
import { listFolder, readText } from './files.ts';
import { slashed } from './paths.ts';
import { claudeFolder } from './places.ts';

/** Claude Code's own file of trusted folders and user-wide servers. */
export const claudeStateFile = (): string => join(process.env.CLAUDE_CONFIG_DIR || homedir(), '.claude.json');

/**
 * `new` lasts from a yes in the trust dialog until that session ends. The dialog writes the folder's whole entry, its
 * list of tools included, and a session's id is added as it ends.
 */
export function trustOf(folder: string): 'none' | 'new' | 'settled' {
  const state = parseJson(readText(claudeStateFile()) ?? '');
  const entry = isRecord(state) && isRecord(state.projects) && state.projects[slashed(folder)];
  if (!isRecord(entry) || entry.hasTrustDialogAccepted !== true) return 'none';
  return 'allowedTools' in entry && !('lastSessionId' in entry) ? 'new' : 'settled';
}

/** Each Claude Code process keeps a file that names its session. One that was killed leaves the file behind. */
export function isSessionOpen(session: string): boolean {
  const folder = join(claudeFolder(), 'sessions');
  return listFolder(folder)
    .filter((name) => /^\d+\.json$/.test(name))
    .map((name) => parseJson(readText(join(folder, name)) ?? ''))
    .some((each) => isRecord(each) && each.sessionId === session && isAlive(Number(each.pid)));
}
