import { stripVTControlCharacters } from 'node:util';
import { Refusal } from '../errors.ts';
import type { Project } from '../project.ts';
import { type Finished, runProcess } from '../system/process.ts';
import { clip, lines, tail, visible } from '../text/format.ts';
import { findShell, NO_SHELL } from './find-shell.ts';
import { sessionScripts } from './host-environment.ts';
import { type Caller, UNATTENDED } from './run.ts';
import { sandboxRefusal } from './sandbox.ts';
import { maskerFor } from './secrets.ts';
import { separate, shellCommand } from './shell.ts';

/** Characters from each end of a long output. */
const SHOWN = { start: 16_000, end: 4000 };
const KEPT_BYTES = 1024 * 1024;

/** Masking comes before the cut, which could otherwise leave half of a secret. */
function readable(ran: Finished, mask: (text: string) => string, start: string, end: string): string {
  const clean = (text: string) => mask(stripVTControlCharacters(text).replace(/\r\n?/g, '\n')).trimEnd();
  const last = clean(end);
  if (!ran.truncated && last.length <= SHOWN.start + SHOWN.end) return visible(last);
  return visible(
    lines(clip(clean(start), SHOWN.start), '[The middle of the output is left out.]', tail(last, SHOWN.end)),
  );
}

/**
 * Runs an argument list as a check is run: with its environment, wrapper, time limit and masking. The shell only hands
 * the arguments on, and never reads them. The caller sees to it that the program and the wrapper are approved.
 */
export async function runProgram(
  project: Project,
  caller: Caller,
  folder: string,
  argv: string[],
): Promise<Pick<Finished, 'exitCode' | 'durationMs'> & { timedOut: boolean; output: string }> {
  const shell = findShell();
  const refusal = sandboxRefusal(project, true);
  if (refusal || !shell) throw new Refusal(`Nothing was run. ${refusal ?? NO_SHELL}`);
  const { wrapper, timeoutSeconds } = project.config.checks;
  const setting = { shell, wrapper: wrapper.trim(), scripts: sessionScripts(caller.session), env: UNATTENDED };
  const ran = await runProcess(shellCommand('exec "$@"', setting, argv), {
    cwd: folder,
    env: setting.env,
    timeoutMs: timeoutSeconds * 1000,
    signal: caller.signal,
    keep: KEPT_BYTES,
  });
  if (ran.ending === 'cancelled') throw new Refusal('Cancelled. The program was stopped.');
  const { supplied, output: end } = separate(ran.head, ran.tail, setting.env);
  const { output: start } = separate(ran.head, ran.head, setting.env);
  const output = readable(ran, await maskerFor([project.root, folder], supplied), start, end);
  return { exitCode: ran.exitCode, durationMs: ran.durationMs, timedOut: ran.ending === 'timeout', output };
}
