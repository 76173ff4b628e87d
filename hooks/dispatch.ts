import { isFirstTime } from '../core/activity/once.ts';
import type { HookName } from '../core/config/schema.ts';
import { explain } from '../core/errors.ts';
import { openProject } from '../core/project.ts';
import { readJsonFromStdin } from '../core/system/stdin.ts';
import { firstOf, lines } from '../core/text/format.ts';
import { logHook } from './debug-log.ts';
import { decodeInput } from './input.ts';
import { encodeReply, type Handler, type Reply } from './reply.ts';

/** Disabled, these two still end a mode, or the user could be left in one. */
const END_MODES: HookName[] = ['user-prompt-submit', 'stop'];

/** What every hook goes through, in the server or as an executable. It never throws: if a hook fails, work goes on. */
export async function runHook(hook: HookName, handler: Handler, raw: unknown, signal?: AbortSignal): Promise<string> {
  const started = process.uptime();
  const input = decodeInput(raw);
  if (!input)
    return encodeReply(hook, {
      toUser: `The ${hook} hook did not get a JSON object with a session_id, and did nothing.`,
    });
  let reply: Reply = {};
  let problems = new Set<string>();
  try {
    const project = await openProject(process.env.CLAUDE_PROJECT_DIR || input.cwd, input.cwd);
    const disabled = project.config.disabledHooks.includes(hook);
    if (disabled && !END_MODES.includes(hook)) return '';
    problems = project.warnings;
    reply = (await handler({ ...input, disabled, signal }, project)) ?? {};
    logHook(project, hook, input, reply, (process.uptime() - started) * 1000);
  } catch (error) {
    problems.add(`A hook failed, and work goes on without it. ${explain(error)}`);
  }
  // Temporary files have numbered names, which must not make one fault look like many.
  const news = [...problems].filter((problem) => isFirstTime(input.actor.session, problem.replace(/\d{4,}/g, '')));
  return encodeReply(hook, { ...reply, toUser: lines(reply.toUser, ...firstOf(news, 5)) });
}

/** The whole of a hook executable: JSON in, JSON out. */
export async function runExecutable(hook: HookName, handler: Handler): Promise<void> {
  const output = await runHook(hook, handler, await readJsonFromStdin());
  if (output) process.stdout.on('error', () => {}).write(output);
}
