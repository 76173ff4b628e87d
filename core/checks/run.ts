import { Refusal } from '../errors.ts';
import { locate, type Project } from '../project.ts';
import { runProcess } from '../system/process.ts';
import { notApproved, unapproved, withWrapper } from './approvals.ts';
import { conclude } from './conclude.ts';
import { findShell, NO_SHELL } from './find-shell.ts';
import { fingerprint } from './fingerprint.ts';
import { sessionScripts } from './host-environment.ts';
import { pythonPaths } from './python-paths.ts';
import { passed, type Receipt } from './receipt.ts';
import { sandboxRefusal } from './sandbox.ts';
import { type Setting, shellCommand } from './shell.ts';
import { stepsOf } from './steps.ts';
import { listenForWatcher } from './watchers.ts';

/** Who is asking for commands to be run, and how to keep them informed. */
export interface Caller {
  /** The Claude session. A plain MCP client and the CLI have none. */
  session?: string;
  /** The user has waived approval for this call, as the host's bypass mode does. */
  unattended?: boolean;
  /** The user answered yes to a dialog about this call. */
  confirmed?: boolean;
  /** The user typed this very command in a terminal, so Claude Code's sandbox has no say in it. */
  typed?: boolean;
  /** The Claude session whose environment commands get, where that is not `session`. */
  environmentOf?: string;
  signal?: AbortSignal;
  onCommand?: (command: string) => void;
}

export interface RunOptions {
  /** Set over the environment that every check gets. */
  env?: NodeJS.ProcessEnv;
  timeoutSeconds?: number;
  /** The folder is a scratch copy, so the receipt's `tree` is left empty. */
  inCopy?: true;
}

/** Failures are read from the whole output, up to this many bytes. */
const MAX_OUTPUT = 16 * 1024 * 1024;

/** `CI` ends most watchers. It would also let npx download a missing runner without asking. */
export const UNATTENDED = { CI: '1', npm_config_yes: 'false' };

/** What still needs the user's approval before these commands can run. */
export const missingApprovals = (project: Project, caller: Caller, commands: string[]): string[] =>
  caller.unattended ? [] : unapproved(project, withWrapper(project, commands));

export function requireApproval(project: Project, caller: Caller, commands: string[]): void {
  const missing = missingApprovals(project, caller, commands);
  if (missing.length) throw notApproved(missing);
}

/** In a worktree, an editable install would still lead to the main checkout's code. */
export async function ownCode(project: Project, folder: string): Promise<NodeJS.ProcessEnv> {
  const { checkout } = locate(folder);
  return checkout === project.root ? {} : pythonPaths([project.root, project.checkout], checkout);
}

async function execute(caller: Caller, folder: string, command: string, setting: Setting, timeoutSeconds: number) {
  const settled = new AbortController();
  const listener = listenForWatcher(command, stepsOf(command, folder), () => settled.abort());
  const finished = await runProcess(shellCommand(command, setting), {
    cwd: folder,
    env: setting.env,
    timeoutMs: timeoutSeconds * 1000,
    signal: AbortSignal.any([settled.signal, caller.signal ?? settled.signal]),
    keep: MAX_OUTPUT,
    onOutput: listener.hear,
  }).finally(listener.stop);
  const cancelled = finished.ending === 'cancelled';
  if (cancelled && caller.signal?.aborted)
    throw new Refusal('Cancelled. The command was stopped and nothing was recorded.');
  return { ...finished, command, folder, setting, isWatcher: cancelled };
}

/** The only place where a command from a plan or from configuration is run. */
export async function runCommand(
  project: Project,
  caller: Caller,
  folder: string,
  command: string,
  options: RunOptions = {},
): Promise<Receipt> {
  requireApproval(project, caller, [command]);
  caller.onCommand?.(command);
  const start = { at: new Date().toISOString(), tree: options.inCopy ? '' : await fingerprint(folder) };
  const shell = findShell();
  const refusal = caller.typed ? undefined : sandboxRefusal(project, true);
  if (refusal || !shell)
    return { command, exitCode: null, couldNotRun: refusal ?? NO_SHELL, durationMs: 0, output: '', ...start };
  const { wrapper, timeoutSeconds } = project.config.checks;
  const env = { ...UNATTENDED, ...(options.inCopy ? {} : await ownCode(project, folder)), ...options.env };
  const setting = {
    shell,
    wrapper: wrapper.trim(),
    scripts: sessionScripts(caller.environmentOf ?? caller.session),
    env,
  };
  const ended = await execute(caller, folder, command, setting, options.timeoutSeconds ?? timeoutSeconds);
  return { ...(await conclude(project.root, ended)), ...start };
}

/** Runs commands in order, up to the first that fails. */
export async function runUntilFailure(
  commands: string[],
  run: (command: string) => Promise<Receipt>,
): Promise<Receipt[]> {
  const receipts: Receipt[] = [];
  for (const command of commands) {
    const receipt = await run(command);
    receipts.push(receipt);
    if (!passed(receipt)) break;
  }
  return receipts;
}

/** A runner for one pass over a plan, in which a command that several tasks share runs once. */
export function onceEach(project: Project, caller: Caller, folder: string): (command: string) => Promise<Receipt> {
  const results = new Map<string, Promise<Receipt>>();
  return (command) => {
    const result = results.get(command) ?? runCommand(project, caller, folder, command);
    results.set(command, result);
    return result;
  };
}
