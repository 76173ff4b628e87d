import type { HookName } from '../core/config/schema.ts';
import type { Project } from '../core/project.ts';
import type { Message } from '../core/sessions/session.ts';
import { clip, SIGNATURE } from '../core/text/format.ts';
import type { Fields, HookInput } from './input.ts';

/** All that a hook can answer. There is no way to grant a permission. */
export interface Reply extends Message {
  deny?: string;
  ask?: string;
  /** Keeps an agent from stopping, with this instruction. */
  nudge?: string;
  /** Replaces the tool's input. */
  input?: Fields;
}

export type Handler = (input: HookInput, project: Project) => Promise<Reply | undefined>;

/** Beyond this, the host moves added context to a file. */
export const MAX_CONTEXT = 7900;

const signed = (text: string | undefined) => (text ? `${SIGNATURE} ${text}` : undefined);
const eventOf = (hook: HookName) => hook.replace(/(?:^|-)(\w)/g, (_, letter: string) => letter.toUpperCase());

export function encodeReply(hook: HookName, { toModel, toUser, deny, ask, nudge, input }: Reply): string {
  // PreCompact's plain output goes into the request for the summary.
  if (hook === 'pre-compact' && toModel) return signed(toModel) ?? '';
  const specific = (toModel || deny || ask || input) && {
    hookEventName: eventOf(hook),
    additionalContext: signed(toModel && clip(toModel, MAX_CONTEXT)),
    permissionDecision: deny ? 'deny' : ask ? 'ask' : undefined,
    permissionDecisionReason: signed(deny ?? ask),
    updatedInput: input,
  };
  const output = JSON.stringify({
    systemMessage: signed(toUser),
    decision: nudge && 'block',
    reason: signed(nudge),
    hookSpecificOutput: specific || undefined,
  });
  return output === '{}' ? '' : output;
}
