import { findShell, NO_SHELL } from '../../core/checks/find-shell.ts';
import { sandboxNotice, sandboxRefusal } from '../../core/checks/sandbox.ts';
import type { Project } from '../../core/project.ts';
import { userConfigFile } from '../../core/storage/places.ts';
import { type Finding, fail, warn } from './finding.ts';

const CONFINE = 'Set "checks.wrapper" to a command that confines checks';

/** Whether a plan's commands can run here, and where. */
export function checkCommands(project: Project): Finding[] {
  if (!findShell()) return [fail('checks', 'No check can run.', NO_SHELL)];
  if (sandboxRefusal(project, true))
    return [
      fail(
        'checks',
        "Claude Code's sandbox allows no command outside it, and checks would be. So none runs.",
        `${CONFINE}, or "checks.unsandboxed" to true in ${userConfigFile()}.`,
      ),
    ];
  const notice = sandboxNotice(project);
  if (!notice) return [];
  return [
    warn('checks', notice, project.config.checks.wrapper.trim() ? 'None, if that is what you want.' : `${CONFINE}.`),
  ];
}
