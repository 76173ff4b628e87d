import { appendFileSync, existsSync, renameSync } from 'node:fs';
import { type Project, prepareState, statePath } from '../core/project.ts';
import { readSession } from '../core/sessions/session.ts';
import { statOf } from '../core/storage/files.ts';
import { type HookInput, text } from './input.ts';
import type { Reply } from './reply.ts';

const MAX_BYTES = 512 * 1024;

function decisionOf(hook: string, { deny, ask, nudge, input, toModel, toUser }: Reply): string {
  if (deny) return 'deny';
  if (ask) return 'ask';
  if (nudge || (hook === 'stop' && toModel)) return 'block';
  if (input) return 'rewrite';
  return toModel || toUser ? 'inform' : 'silent';
}

/** One line a hook, with no prompt, command or file content in it. The log before this one is kept as `debug.log.1`. */
export function logHook(project: Project, hook: string, { actor, payload }: HookInput, reply: Reply, ms: number): void {
  if (!/^(true|1)$/i.test(process.env.OH_MY_CLAUDE_DEBUG ?? '') && !existsSync(statePath(project, 'DEBUG'))) return;
  const file = statePath(project, 'debug.log');
  prepareState(project);
  if ((statOf(file)?.size ?? 0) > MAX_BYTES) renameSync(file, `${file}.1`);
  const entry = {
    at: new Date().toISOString(),
    event: text(payload.hook_event_name) || hook,
    tool: text(payload.tool_name) || undefined,
    session: actor.session,
    agent: actor.agentType,
    mode: readSession(project, actor.session).mode ?? 'none',
    decision: decisionOf(hook, reply),
    ms: Math.round(ms * 10) / 10,
  };
  appendFileSync(file, `${JSON.stringify(entry)}\n`);
}
