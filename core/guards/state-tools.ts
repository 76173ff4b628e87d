import { denial, onlyReads, type Role, type Verdict } from './roles.ts';

const READING = /^(?:boulder_(?:status|next)|notepad_(?:read|list)|worktree_(?:list|status|config)|documents_search)$/;
const PLANNING = /^(?:plan_save|draft_\w+|notepad_append|check_try)$/;

/** Which of the plugin's tools each role may call. `readOnly` is what a project's tool says of itself. */
export function judgeStateTool(role: Role | undefined, isSubagent: boolean, tool: string, readOnly = false): Verdict {
  if (READING.test(tool) || readOnly) return undefined;
  if (tool.startsWith('project_'))
    return role && onlyReads(role) ? denial(role, `${tool} is not marked @readonly, so it may write.`) : undefined;
  if (role === 'adviser' || role === 'dismissed') return denial(role, `${tool} writes.`);
  if (role === 'planner') {
    return PLANNING.test(tool)
      ? undefined
      : denial(
          role,
          `${tool} is for running a plan.`,
          'Save the plan and end your turn; the user starts it with /start-work.',
        );
  }
  const allowed = !isSubagent || tool === 'notepad_append' || (!role && PLANNING.test(tool));
  return allowed
    ? undefined
    : denial('worker', `A subagent cannot call ${tool}.`, 'Report to the orchestrator, which records the result.');
}
