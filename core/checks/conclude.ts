import { stripVTControlCharacters } from 'node:util';
import type { Finished } from '../system/process.ts';
import { clip, oneLine, tail, visible } from '../text/format.ts';
import { obstacleIn } from './obstacles.ts';
import type { Receipt } from './receipt.ts';
import { type Results, readResults } from './results.ts';
import { maskerFor } from './secrets.ts';
import { type Setting, separate } from './shell.ts';
import { WATCHER } from './watchers.ts';

/** From a finished process to what its receipt says. */

const KEPT_OUTPUT = { passed: 600, failed: 4000 };
/** More names than this would swell a run's record, and say that the suite as a whole is broken. */
const MAX_FAILURES = 2000;

const TIMEOUT =
  'It did not end in time. If it is a watcher or a server, use a form that exits. If it is slow, run less or raise `checks.timeoutSeconds`.';

export interface Ended extends Finished {
  command: string;
  folder: string;
  setting: Setting;
  isWatcher: boolean;
}

/** A name that comes again is numbered, so that one more failure of that name is a new one. */
function numbered(names: string[]): string[] {
  const seen = new Map<string, number>();
  return names.map((name) => {
    const nth = (seen.get(name) ?? 0) + 1;
    seen.set(name, nth);
    return nth > 1 ? `${name} (${nth})` : name;
  });
}

function namesIn({ failures, covers }: Results, mask: (text: string) => string): Partial<Receipt> {
  if (!failures.length) return {};
  if (covers === 'unknown' || failures.length > MAX_FAILURES) return { testsFailed: true };
  const names = numbered(failures.map((name) => clip(oneLine(mask(name)), 400))).sort();
  return covers === 'all' ? { failures: names } : { someFailures: names };
}

/** For a script that did not get as far as listing its environment. A wrapper that passes may only have hidden that. */
function neverStarted({ setting, exitCode }: Ended): string | undefined {
  if (setting.wrapper)
    return exitCode === 0
      ? undefined
      : 'The wrapper failed before the command began. Sign in to it, or fix `checks.wrapper`.';
  return setting.scripts.length
    ? 'What a hook wrote to CLAUDE_ENV_FILE ended the shell before the command began. Fix that hook, and start a new session.'
    : undefined;
}

export async function conclude(root: string, ended: Ended): Promise<Omit<Receipt, 'tree' | 'at'>> {
  const { command, folder, setting, exitCode, durationMs, truncated } = ended;
  const { listed, supplied, unfound, output: printed } = separate(ended.head, ended.tail, setting.env);
  const output = stripVTControlCharacters(printed).replace(/\r\n?/g, '\n');
  const mask = await maskerFor([root, folder], supplied);
  const results = readResults(output, command, folder);
  const timedOut = ended.ending === 'timeout' || undefined;
  const stopped = ended.isWatcher ? WATCHER : timedOut ? TIMEOUT : listed ? undefined : neverStarted(ended);
  const obstacle = obstacleIn({ command, folder, exitCode, output, unfound, results });
  const couldNotRun = obstacle ? mask(obstacle) : stopped;
  const isPass = exitCode === 0 && !couldNotRun;
  const isWhole = !couldNotRun && !truncated && exitCode !== null && exitCode !== 137;
  return {
    command,
    exitCode,
    timedOut,
    couldNotRun,
    ran: (!couldNotRun && (exitCode === 126 || exitCode === 127)) || undefined,
    noTests: (isWhole && results.tested === false && !results.failures.length) || undefined,
    ...(isWhole && !isPass && namesIn(results, mask)),
    durationMs,
    // Masking comes before the last cut, which could otherwise leave half of a secret.
    output: visible(tail(mask(output.slice(-128 * 1024)).trimEnd(), KEPT_OUTPUT[isPass ? 'passed' : 'failed'])),
  };
}
