import { listCommands } from '../checks/approvals.ts';
import { describeFailure, passed, summarise } from '../checks/receipt.ts';
import { type Caller, missingApprovals, runCommand } from '../checks/run.ts';
import { packageManagerOf } from '../checks/tooling.ts';
import type { Project } from '../project.ts';
import { lines } from '../text/format.ts';

/** What is run in a new worktree: the package manager's install, then the user's own commands. */
export async function setupCommands(project: Project, folder: string): Promise<string[]> {
  const { enabled, detectPackageManager, commands, customCommands } = project.config.worktrees.postCreate;
  if (!enabled) return [];
  const manager = detectPackageManager ? await packageManagerOf(folder) : undefined;
  const install = Object.entries(commands).find(([name]) => name === manager)?.[1];
  return [install ?? '', ...customCommands].filter((command) => command.trim());
}

/** With a check's `CI=1`, pnpm and yarn would insist on a frozen lock file. */
const AS_BY_HAND = { env: { CI: process.env.CI, npm_config_yes: process.env.npm_config_yes } };

/** Reports each step. A failure keeps the worktree. */
export async function setUp(project: Project, caller: Caller, folder: string): Promise<string[]> {
  const commands = await setupCommands(project, folder);
  const missing = missingApprovals(project, caller, commands);
  if (missing.length)
    return [
      lines(
        'Set-up was skipped, because the user has not approved these. Run them there with Bash:',
        listCommands(missing),
      ),
    ];
  const steps: string[] = [];
  for (const command of commands) {
    const receipt = await runCommand(project, caller, folder, command, AS_BY_HAND);
    steps.push(
      passed(receipt)
        ? `${summarise(receipt)}.`
        : `The worktree is kept, but its set-up needs fixing. ${describeFailure(receipt)}`,
    );
  }
  return steps;
}
