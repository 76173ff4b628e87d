import { agentPrompt } from '../config/agents.ts';
import type { Mode } from './session.ts';

/** Each mode's agent, and those of its tools that the host defers. ToolSearch finds ours by their short names. */
const ROLES: Record<Mode, { agent: string; tools: string }> = {
  planning: { agent: 'prometheus', tools: 'draft_update,plan_save,check_try' },
  orchestrating: {
    agent: 'orchestrator-sisyphus',
    tools: 'boulder_init,boulder_update,boulder_complete,plan_save,notepad_append,SendMessage',
  },
  ultrawork: { agent: 'sisyphus', tools: 'plan_save,boulder_update,boulder_complete,notepad_append,SendMessage' },
};

/** The role that the main thread plays in a mode: the body of that agent's own file, and how to load its tools. */
export function rolePrompt(mode: Mode): string {
  const { agent, tools } = ROLES[mode];
  return `${agentPrompt(agent)}\n\nOne ToolSearch loads your tools: "select:${tools}".`;
}
