import type { Project } from '../../core/project.ts';
import { readBoard } from '../../core/runs/board.ts';
import type { Ending, RunOptions } from '../../core/unattended/drive.ts';
import type { Place } from '../../core/unattended/place.ts';
import { type Observer, type Result, runUnattended } from '../../core/unattended/run.ts';

/** A run that is prepared and approved. */
export interface Order {
  name: string;
  place: Place;
  options: RunOptions;
}

const EXIT_CODES: Record<Ending['outcome'], number> = { complete: 0, error: 1, blocked: 2, paused: 2 };
const SIGNALS = { SIGINT: 'You pressed Ctrl-C.', SIGTERM: 'It was told to end.', SIGHUP: 'Its terminal was closed.' };

/** A later Ctrl-C leaves at once. One that follows sooner may be the first, passed on by npm. */
const INSISTING_MS = 2000;

/** Drives the run in this process. A signal pauses it, and so does the loss of its output. */
export async function obeyOrder(
  project: Project,
  { name, place, options }: Order,
  observer: Omit<Observer, 'pause'>,
): Promise<Result> {
  const pause = new AbortController();
  for (const [signal, reason] of Object.entries(SIGNALS)) process.on(signal, () => pause.abort(reason));
  pause.signal.addEventListener('abort', () => {
    setTimeout(() => process.on('SIGINT', () => process.exit(EXIT_CODES.paused)), INSISTING_MS).unref();
  });
  // Under nohup, the terminal is meant to close.
  if (!process.stdout.isTTY) process.removeAllListeners('SIGHUP').on('SIGHUP', () => {});
  process.stdout.removeAllListeners('error').on('error', () => pause.abort('Its output was closed.'));
  const result = await runUnattended(project, readBoard(project, name), place, options, {
    ...observer,
    pause: pause.signal,
  });
  process.exitCode = EXIT_CODES[result.outcome];
  return result;
}
