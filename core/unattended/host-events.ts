import type { Usage } from '../runs/usage.ts';
import { isRecord } from '../storage/document.ts';
import { clip, oneLine, unique } from '../text/format.ts';

/** Reads what `claude -p` prints. Any field may be missing, or of another kind in another version. */

export type HostEvent = Record<string, unknown>;

export const objectIn = (value: unknown): HostEvent => (isRecord(value) ? value : {});
const listIn = (value: unknown): HostEvent[] => (Array.isArray(value) ? value.filter(isRecord) : []);
export const textIn = (value: unknown): string => (typeof value === 'string' ? value : '');

/** A result counts all that its process has used so far. */
export function usageOf({ modelUsage, total_cost_usd }: HostEvent): Usage {
  const models = Object.entries(objectIn(modelUsage)).map(([model, counts]) => {
    const tokens = (kind: string) => Number(objectIn(counts)[`${kind}Tokens`]) || 0;
    const [cacheRead, cacheWrite] = [tokens('cacheReadInput'), tokens('cacheCreationInput')];
    return [model, { input: tokens('input'), output: tokens('output'), cacheRead, cacheWrite }];
  });
  return { models: Object.fromEntries(models), costUsd: Number(total_cost_usd) || 0 };
}

/** Within a turn, the host gives its cost only as a line for people. */
export const costIn = ({ text }: HostEvent): number => Number(/cost:\s*\$([\d.]+)/i.exec(textIn(text))?.[1] ?? 0);

export interface Denial {
  what: string;
  /** Empty where no rule would help, as with a question from one of the guards. */
  rules: string[];
  kind: 'protected' | 'unreadable' | 'asked';
}

const callOf = (tool: unknown, input: unknown): string => {
  const { command, file_path, url } = objectIn(input);
  return `${textIn(tool)} ${textIn(command ?? file_path ?? url) || JSON.stringify(input ?? {})}`;
};

/** Inside a rule's brackets, the host reads these as its own syntax. */
export const permissionRule = (tool: string, content = ''): string =>
  content ? `${tool}(${content.replace(/[\\()]/g, '\\$&')})` : tool;

export function denialOf({ tool_name, input, permission_suggestions, decision_reason_type }: HostEvent): Denial {
  const rules = listIn(permission_suggestions)
    .flatMap((suggestion) => listIn(suggestion.rules))
    .map(({ toolName, ruleContent }) => permissionRule(textIn(toolName), textIn(ruleContent)));
  const what = clip(oneLine(callOf(tool_name, input)), 200);
  const isUnreadable = tool_name === 'Bash' && decision_reason_type === 'other';
  const kind = decision_reason_type === 'safetyCheck' ? 'protected' : isUnreadable ? 'unreadable' : 'asked';
  return { what, kind, rules: decision_reason_type === 'hook' ? [] : unique(rules) };
}

/** What an agent said and did, and what was refused or went wrong, for its task's log. */
export function logRowsOf({ type, message }: HostEvent): string[] {
  return listIn(objectIn(message).content).flatMap((block) => {
    if (block.type === 'tool_use') return `→ ${callOf(block.name, block.input)}`;
    if (block.is_error) return `✗ ${textIn(block.content) || JSON.stringify(block.content)}`;
    return type === 'assistant' && block.type === 'text' ? textIn(block.text) : [];
  });
}

const HOPELESS: Record<string, string> = {
  authentication_failed: 'Claude Code could not sign in. Start "claude" and type /login, or check your API key.',
  oauth_org_not_allowed: 'Claude Code may not use this account. Start "claude" and type /login.',
  billing_error: 'The API refused for a reason of billing. Check your credit or your plan.',
};

/** An error that every agent would meet. A first 401 is let pass, since the host then renews its token. */
export function hopelessErrorIn({ subtype, error, attempt, error_status }: HostEvent): string | undefined {
  const advice = Object.hasOwn(HOPELESS, textIn(error)) ? HOPELESS[textIn(error)] : undefined;
  if (!advice || (subtype === 'api_retry' && attempt === 1)) return undefined;
  return error_status ? `${advice} (HTTP ${error_status})` : advice;
}

/** When the limit that the host is waiting out will lift. */
export function waitIn({ error, usage_limit, retry_delay_ms }: HostEvent, now = Date.now()): string | undefined {
  if (error !== 'rate_limit') return undefined;
  return new Date(Number(objectIn(usage_limit).resets_at) * 1000 || now + (Number(retry_delay_ms) || 0)).toISOString();
}

/** The host retries for ever, which looks like work. This speaks up at the third failure in a row, and at every tenth. */
export function outageIn({ error, error_status, attempt }: HostEvent): string | undefined {
  if (error === 'rate_limit' || (attempt !== 3 && Number(attempt) % 10 !== 0)) return undefined;
  const how = error_status ? `has answered ${error_status}` : 'has not answered';
  return `The API ${how}, and ${attempt} requests in a row have failed. Claude Code keeps trying. Check your network and the API's status.`;
}

/** Given an agent that it does not know, the host goes on without a word. */
export const lacksAgent = ({ subtype, agents }: HostEvent, agent: string): boolean =>
  subtype === 'init' && Array.isArray(agents) && !agents.includes(agent);

const isOurs = (name: unknown) => /^(?:plugin:)?sisyphus[@:]/.test(textIn(name));

export const serverStatusIn = ({ mcpServers }: HostEvent): string =>
  textIn(listIn(mcpServers).find(({ name }) => isOurs(name))?.status) || 'missing';

export const hasGuardsIn = ({ hooks }: HostEvent): boolean =>
  listIn(hooks).some(({ event, pluginName, disabled }) => event === 'PreToolUse' && isOurs(pluginName) && !disabled);
