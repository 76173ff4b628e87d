import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { extname, join } from 'node:path';
import { listCommands } from '../../checks/approvals.ts';
import { runProgram } from '../../checks/program.ts';
import { type Caller, missingApprovals } from '../../checks/run.ts';
import { Refusal } from '../../errors.ts';
import { type Project, prepareState, statePath } from '../../project.ts';
import { duration, lines } from '../../text/format.ts';
import { approvalOf } from './approval.ts';
import { projectPython } from './python.ts';
import type { ProjectTool } from './scripts.ts';

function requireApproved(project: Project, caller: Caller, tool: ProjectTool): void {
  const missing = missingApprovals(project, caller, [approvalOf(tool)]);
  if (!missing.length) return;
  throw new Refusal(
    lines(
      `Nothing was run. The user has not approved ${tool.name} as it now stands:`,
      listCommands(missing),
      'In Claude Code, make the call again and the user is asked. Elsewhere, the user can set OH_MY_CLAUDE_APPROVE=1.',
    ),
  );
}

/**
 * Gives the tool's output. What runs is a copy of the approved text, so an edit at the last moment changes nothing, and no
 * file beside the script is loaded with it. The copy lies as deep as the script, and so finds the same packages.
 */
export async function runTool(
  project: Project,
  caller: Caller,
  folder: string,
  tool: ProjectTool,
  args: string[],
): Promise<string> {
  requireApproved(project, caller, tool);
  prepareState(project);
  const apart = statePath(project, `tool-${crypto.randomUUID()}.tmp`);
  // Under its own name, `json.py` would be imported in place of Python's module.
  const copy = join(apart, tool.name + extname(tool.file));
  const command =
    tool.language === 'Python' ? await projectPython(project, folder, tool.interpreter) : tool.interpreter;
  try {
    mkdirSync(apart, { mode: 0o700 });
    writeFileSync(copy, tool.script);
    caller.onCommand?.(tool.file);
    const ran = await runProgram(project, caller, folder, [...command, copy, ...args]);
    const output = ran.output.replaceAll(copy, tool.file);
    if (ran.timedOut)
      throw new Refusal(
        lines(`${tool.name} was stopped after ${duration(ran.durationMs)} (\`checks.timeoutSeconds\`).`, output),
      );
    if (ran.exitCode === 0) return output || `${tool.name} ended well, with no output.`;
    const ending = ran.exitCode === null ? 'was killed by a signal' : `failed with exit code ${ran.exitCode}`;
    throw new Refusal(lines(`${tool.name} ${ending}.`, output));
  } finally {
    rmSync(apart, { recursive: true, force: true });
  }
}
