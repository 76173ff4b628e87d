import { hiredAs } from '../core/runs/driver.ts';
import type { Actor } from '../core/sessions/session.ts';
import { isRecord, parseJson } from '../core/storage/document.ts';

/**
 * A hook's payload. From an executable's stdin its values are typed; through an `mcp_tool` hook they are all strings,
 * with objects as JSON and missing values empty. These readers accept both.
 */
export type Fields = Record<string, unknown>;

export const text = (value: unknown): string => (typeof value === 'string' ? value : '');

const decoded = (value: unknown) => (typeof value === 'string' ? parseJson(value) : value);

export function fields(value: unknown): Fields {
  const object = decoded(value);
  return isRecord(object) ? object : {};
}

export function records(value: unknown): Fields[] {
  const list = decoded(value);
  return Array.isArray(list) ? list.filter(isRecord) : [];
}

export interface HookInput {
  actor: Actor;
  cwd: string;
  payload: Fields;
  /** The user has turned this hook off. */
  disabled?: boolean;
  /** In the server, this tells that the host has given up on the hook, as it does at Esc. */
  signal?: AbortSignal;
}

export function decodeInput(raw: unknown): HookInput | undefined {
  const payload = fields(raw);
  const session = text(payload.session_id);
  if (!session) return undefined;
  const seen = {
    session,
    agentId: text(payload.agent_id) || undefined,
    agentType: text(payload.agent_type) || undefined,
  };
  // All that happens in a process which a driver started is that one agent's work. Its subagents keep their roles.
  const hired = hiredAs();
  const actor = hired ? { ...hired, ...(seen.agentId && { agentType: seen.agentType }) } : seen;
  return { actor, cwd: text(payload.cwd) || process.cwd(), payload };
}

export const OWN_TOOL = 'mcp__plugin_sisyphus_state__';
export const EDIT_TOOLS = ['Edit', 'MultiEdit', 'Write', 'NotebookEdit'];
export const pathIn = (toolInput: Fields): string => text(toolInput.file_path) || text(toolInput.notebook_path);
