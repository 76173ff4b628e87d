import { join } from 'node:path';
import type { Project } from '../project.ts';
import { isRecord } from '../storage/document.ts';
import { listFolder, readText } from '../storage/files.ts';
import { isInside, realPath } from '../storage/paths.ts';
import { claudeFolder, settingsFiles, userConfigFile } from '../storage/places.ts';
import { codeSpan, oneLine, unique } from '../text/format.ts';
import { parseSettings } from '../text/jsonc.ts';

/** Claude Code's sandbox holds its Bash tool, and not a plugin's processes. */

export interface SandboxSettings {
  enabled?: unknown;
  allowUnsandboxedCommands?: unknown;
}

/** `strict` is a sandbox that lets no command out, even with the user's yes. */
export type Sandbox = 'off' | 'on' | 'strict';

const MANAGED: Partial<Record<NodeJS.Platform, string>> = {
  darwin: '/Library/Application Support/ClaudeCode',
  win32: 'C:\\Program Files\\ClaudeCode',
};

/** An administrator's settings, weakest first. Those in a macOS profile or the Windows registry are not read. */
export function managedFiles(): string[] {
  const folder = MANAGED[process.platform] ?? '/etc/claude-code';
  const dropIns = join(folder, 'managed-settings.d');
  return [
    join(folder, 'managed-settings.json'),
    ...listFolder(dropIns).flatMap((name) => (/^[^.].*\.json$/.test(name) ? [join(dropIns, name)] : [])),
    join(claudeFolder(), 'remote-settings.json'),
  ];
}

function settingsIn(file: string): SandboxSettings {
  try {
    const settings = parseSettings(readText(file) ?? '', file);
    return isRecord(settings.sandbox) ? settings.sandbox : {};
  } catch {
    // Claude Code ignores a file that it cannot read.
    return {};
  }
}

/** Managed settings outrank the project's, and those the user's. But a project cannot loosen a strict sandbox. */
export function sandboxFrom(user: SandboxSettings, project: SandboxSettings, managed: SandboxSettings): Sandbox {
  const [trusted, all] = [
    { ...user, ...managed },
    { ...user, ...project, ...managed },
  ];
  const heldShut = trusted.allowUnsandboxedCommands === false;
  if (all.enabled !== true && !(heldShut && trusted.enabled === true)) return 'off';
  return heldShut || all.allowUnsandboxedCommands === false ? 'strict' : 'on';
}

function hostSandbox({ root, checkout }: Project): Sandbox {
  // Started from Claude's Bash, this process is inside the sandbox, and so is all that it runs.
  if (process.env.SANDBOX_RUNTIME && process.env.CLAUDE_CODE_EXECPATH) return 'off';
  const started = realPath(process.env.CLAUDE_PROJECT_DIR || checkout);
  const folder = isInside(root, started) || isInside(checkout, started) ? started : checkout;
  const [user = '', ...ofProject] = unique([root, folder].flatMap(settingsFiles));
  const merged = (files: string[]) => Object.assign({}, ...files.map(settingsIn));
  return sandboxFrom(settingsIn(user), merged(ofProject), merged(managedFiles()));
}

/**
 * Why the project's code may not run, with the fix. Undefined if it may.
 * A wrapper counts only for what runs under it, since only there has the user approved it and can it confine anything.
 */
export function sandboxRefusal(project: Project, underWrapper = false): string | undefined {
  const { wrapper, unsandboxed } = project.config.checks;
  if (unsandboxed || (underWrapper && wrapper.trim()) || hostSandbox(project) !== 'strict') return undefined;
  const confine = underWrapper ? 'set `checks.wrapper` to a command that confines checks, or ' : '';
  return `Claude Code's sandbox allows no command outside it, and the plugin's commands would be. The user can ${confine}set \`checks.unsandboxed\` to true in ${userConfigFile()}.`;
}

/** What the approval dialog and `doctor` say of the sandbox. Undefined where it is off. */
export function sandboxNotice(project: Project): string | undefined {
  if (hostSandbox(project) === 'off') return undefined;
  const wrapper = project.config.checks.wrapper.trim();
  const confined = wrapper && `, confined only by the wrapper ${codeSpan(oneLine(wrapper))}`;
  return (
    sandboxRefusal(project, true) ?? `Claude Code's sandbox is on, but the plugin's commands run outside it${confined}.`
  );
}
