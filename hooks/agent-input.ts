import { agentPrompt, isAdviser, isOurs, qualified } from '../core/config/agents.ts';
import type { Category } from '../core/config/schema.ts';
import { paragraphs } from '../core/text/format.ts';
import { type Fields, text } from './input.ts';

/** An Agent call's input, with the model and effort that were configured for it. */
export function routed(
  input: Fields,
  { model, effort }: Pick<Category, 'model' | 'effort'>,
  sessionModel: string,
): Fields {
  const withEffort = { ...input, ...(effort && { effort }) };
  if (model !== 'inherit') return { ...withEffort, ...(model && { model }) };
  // The Agent tool has no `inherit`, and without a model it takes the agent's own. So the session's family is named.
  const family = /^(?:claude-)?(haiku|sonnet|opus|fable)\b/.exec(sessionModel)?.[1];
  const agent = text(input.subagent_type);
  if (family || !isOurs(agent)) return { ...withEffort, model: family };
  // A model of no family can only be had from an agent that names none, which is then told whose part to play.
  return {
    ...withEffort,
    model: undefined,
    subagent_type: isAdviser(agent) ? qualified('adviser') : 'general-purpose',
    prompt: paragraphs(text(input.prompt), `## Your role\n${agentPrompt(agent)}`),
  };
}
