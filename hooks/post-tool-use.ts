import { afterEdit } from '../core/diagnostics/after-edit.ts';
import { noteEdit } from '../core/sessions/edits.ts';
import { readSession } from '../core/sessions/session.ts';
import { editedFile } from '../core/storage/paths.ts';
import { headlineOf } from './headlines.ts';
import { EDIT_TOOLS, fields, OWN_TOOL, pathIn, text } from './input.ts';
import type { Handler } from './reply.ts';

export const handler: Handler = async (call, project) => {
  const { actor, cwd, payload } = call;
  const tool = text(payload.tool_name);
  const [input, response] = [fields(payload.tool_input), fields(payload.tool_response)];
  if (project.config.owners.length)
    (await import('../core/team/owners/answers.ts')).noteAnswer(actor.session, text(payload.tool_use_id), true);
  if (EDIT_TOOLS.includes(tool) && pathIn(input)) {
    const file = editedFile(cwd, pathIn(input));
    await noteEdit(project, actor, file);
    return { toModel: await afterEdit(project, actor, text(payload.tool_use_id), file) };
  }
  if (tool.startsWith(OWN_TOOL)) return { toUser: headlineOf(actor.session, text(payload.tool_use_id)) };
  if (actor.agentId || !readSession(project, actor.session).mode) return undefined;
  if (tool === 'Agent') return (await import('./worker-results.ts')).afterAgentCall(call, project);
  if (tool === 'TaskStop')
    return (await import('./worker-results.ts')).afterLoss(call, project, { id: text(input.task_id) }, 'was stopped');
  return (await import('./host-tools.ts')).afterHostTool(project, actor.session, tool, input, response);
};
