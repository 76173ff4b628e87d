import { stripVTControlCharacters } from 'node:util';
import { Refusal } from '../errors.ts';
import type { Project } from '../project.ts';
import { runProcess } from '../system/process.ts';
import { tail, visible } from '../text/format.ts';
import { notApproved, unapproved, withWrapper } from './approvals.ts';
import { fingerprint } from './fingerprint.ts';
import { passed, type Receipt } from './receipt.ts';
import { maskerFor } from './secrets.ts';
import { separateEnvironment, shellCommand } from './shell.ts';

/** Who is asking for commands to be run, and how to keep them informed. */
export interface Caller {
  /** The Claude session. A plain MCP client and the CLI have none. */
  session?: string;
  /** The user has waived approval for this call, as the host's bypass mode does. */
  unattended?: boolean;
  /** The user answered yes to a dialog about this call. */
  confirmed?: boolean;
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

const KEPT_OUTPUT = { passed: 600, failed: 4000 };

/** What still needs the user's approval before these commands can run. */
export const missingApprovals = (project: Project, caller: Caller, commands: string[]): string[] =>
  caller.unattended ? [] : unapproved(project, withWrapper(project, commands));

export function requireApproval(project: Project, caller: Caller, commands: string[]): void {
  const missing = missingApprovals(project, caller, commands);
  if (missing.length) throw notApproved(missing);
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
  const { wrapper } = project.config.checks;
  const { timeoutSeconds = project.config.checks.timeoutSeconds } = options;
  const [at, tree] = [new Date().toISOString(), options.inCopy ? '' : await fingerprint(folder)];
  const finished = await runProcess(shellCommand(command, wrapper.trim()), {
    cwd: folder,
    env: { CI: '1', ...options.env },
    timeoutMs: timeoutSeconds * 1000,
    signal: caller.signal,
  });
  if (finished.ending === 'cancelled')
    throw new Refusal('Cancelled. The command was stopped and nothing was recorded.');
  const { exitCode, durationMs, ending } = finished;
  const receipt: Receipt = {
    command,
    exitCode,
    timedOut: ending === 'timeout' || undefined,
    couldNotRun:
      ending === 'timeout' ? 'It did not end in time. Make it quicker, or raise `checks.timeoutSeconds`.' : undefined,
    durationMs,
    output: '',
    tree,
    at,
  };
  const { supplied, output } = separateEnvironment(finished.head, finished.tail);
  const mask = await maskerFor([project.root, folder], supplied);
  // Masking comes before the cut, which could otherwise leave half of a secret.
  const text = mask(stripVTControlCharacters(output).replace(/\r\n?/g, '\n')).trimEnd();
  return { ...receipt, output: visible(tail(text, KEPT_OUTPUT[passed(receipt) ? 'passed' : 'failed'])) };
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
