import { awaitLateResults, lateResults } from '../core/diagnostics/late.ts';
import { lines } from '../core/text/format.ts';
import { EDIT_TOOLS, text } from './input.ts';
import type { Handler } from './reply.ts';

/** Adds the errors that were found since the agent's last call. An edit hears of them afterwards, as it may mend them. */
export const withLateResults =
  (beforeTool: Handler): Handler =>
  async (call, project) => {
    const reply = await beforeTool(call, project);
    const late = EDIT_TOOLS.includes(text(call.payload.tool_name)) ? undefined : lateResults(call.actor);
    return late ? { ...reply, toModel: lines(late, reply?.toModel) } : reply;
  };

/** Sends an agent back with the errors that it has not heard of, before anything else is asked of its stop. */
export const afterLateResults =
  (patienceMs: number, atStop: Handler): Handler =>
  async (call, project) => {
    // Compaction fires SubagentStop with no type of agent.
    const isCompaction = call.payload.hook_event_name === 'SubagentStop' && !call.actor.agentType;
    const late = call.disabled || isCompaction ? undefined : await awaitLateResults(call.actor, patienceMs);
    if (!late) return atStop(call, project);
    // Only a subagent's last message reaches whoever started it.
    return { nudge: lines(late, call.actor.agentId && 'End with your whole report again.') };
  };
