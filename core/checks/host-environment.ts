import { homedir } from 'node:os';
import { basename, join } from 'node:path';
import { listFolder, statOf } from '../storage/files.ts';
import { idAsName } from '../storage/names.ts';
import { realPath } from '../storage/paths.ts';
import { claudeFolder } from '../storage/places.ts';
import { which } from '../system/which.ts';
import { unique } from '../text/format.ts';

/** What Claude's Bash tool has, and the processes of a plugin are not given. */

const HOOK_SCRIPT = /^(setup|sessionstart|cwdchanged|filechanged)-hook-(\d+)\.sh$/;
const EVENTS = ['setup', 'sessionstart', 'cwdchanged', 'filechanged'];

function rank(name: string): number {
  const [, event = '', index] = HOOK_SCRIPT.exec(name) ?? [];
  return EVENTS.indexOf(event) * 1e6 + Number(index);
}

/**
 * The files that hooks wrote as `CLAUDE_ENV_FILE`, in the order in which the host loads them.
 * The variable names the session in a hook and in Claude's Bash. In the server it is stale after `/clear`.
 */
export function sessionScripts(session = process.env.CLAUDE_CODE_SESSION_ID): string[] {
  const folder = session ? join(claudeFolder(), 'session-env', idAsName(session)) : undefined;
  const names = folder ? listFolder(folder).filter((name) => HOOK_SCRIPT.test(name)) : [];
  const written = names.sort((a, b) => rank(a) - rank(b)).map((name) => join(folder ?? '', name));
  return unique([process.env.CLAUDE_ENV_FILE ?? '', ...written]).filter((file) => statOf(file)?.size);
}

/** Where Claude Code's binary may be. Started under the name `rg`, it is ripgrep. */
export function hostBinaries(): string[] {
  const { CLAUDE_CODE_EXECPATH, CLAUDE_PID, CLAUDECODE } = process.env;
  const parent = CLAUDECODE && realPath(`/proc/${Number(CLAUDE_PID ?? process.ppid)}/exe`);
  const isClaude = parent && (basename(parent).startsWith('claude') || parent.includes('/claude/versions/'));
  const places = [
    CLAUDE_CODE_EXECPATH,
    isClaude && parent,
    which('claude'),
    join(homedir(), '.local', 'bin', 'claude'),
  ];
  return unique(places.flatMap((file) => (file && statOf(file)?.isFile() ? [file] : [])));
}
