import { beforeEdit } from '../core/diagnostics/before-edit.ts';
import { roleIn, type Verdict } from '../core/guards/roles.ts';
import { editedFile } from '../core/storage/paths.ts';
import { EDIT_TOOLS, fields, OWN_TOOL, pathIn, text } from './input.ts';
import { withLateResults } from './late-results.ts';
import type { Handler, Reply } from './reply.ts';

const asReply = (verdict: Verdict): Reply | undefined =>
  verdict && 'remind' in verdict ? { toModel: verdict.remind } : verdict;

const guardCall: Handler = async (call, project) => {
  const { actor, cwd, payload } = call;
  const tool = text(payload.tool_name);
  const input = fields(payload.tool_input);
  if (tool === 'Agent') return (await import('./delegation.ts')).beforeAgentCall(call, project, input);
  if (tool === 'SendMessage') return (await import('./delegation.ts')).beforeMessage(call, project, input);
  if (tool.startsWith(OWN_TOOL))
    return (await import('./consent.ts')).beforeStateTool(call, project, tool.slice(OWN_TOOL.length), input);

  const role = roleIn(project, actor);
  const made = { id: text(payload.tool_use_id), bypass: payload.permission_mode === 'bypassPermissions' };
  const guard = role && (await import('../core/guards/guard.ts')).guardFor(project, actor, role, made);
  if (tool === 'Bash' || tool === 'Monitor') return asReply(await guard?.shell(cwd, text(input.command)));
  if (tool === 'PowerShell') return asReply(guard?.unparsedShell());
  if (!EDIT_TOOLS.includes(tool) || !pathIn(input)) return undefined;

  const file = editedFile(cwd, pathIn(input));
  const reply = asReply(await guard?.edit(file, text(input.content) || text(input.new_string)));
  if (!reply?.deny) beforeEdit(project, text(payload.tool_use_id), file);
  return reply;
};

export const handler = withLateResults(guardCall);
