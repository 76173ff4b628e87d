import { type ChildProcess, fork } from 'node:child_process';
import { Refusal } from '../../errors.ts';
import { pluginPath } from '../../storage/places.ts';
import { IDLE_MS } from '../languages.ts';
import type { Edit } from '../problems.ts';
import { timedOut } from '../tool.ts';
import type { Kind, Progress, Request, Response, Result, Setup } from './protocol.ts';

/** Checkers that run in a process of their own, which stays warm between edits and is ended when idle. */

const MAX_HEAP_MB = 3072;
const GIVE_UP_MS = 600_000;
const NAMES: Record<Kind, string> = { typescript: 'TypeScript', eslint: 'ESLint', yaml: 'The YAML check' };

interface Waiting extends Partial<Progress> {
  deadline: number;
  settle(response: Response): void;
}

interface Warm {
  child: ChildProcess;
  /** It answers in order, so the first of these is being worked on. */
  waiting: Waiting[];
}

const processes = new Map<Kind, Warm>();

function start(kind: Kind): Warm {
  const child = fork(pluginPath('dist', 'checker.cjs'), {
    execArgv: [`--max-old-space-size=${MAX_HEAP_MB}`],
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
  });
  const warm: Warm = { child, waiting: [] };
  const gone = () => {
    if (processes.get(kind) === warm) processes.delete(kind);
    for (const { settle } of warm.waiting.splice(0))
      settle({ error: `its process ended, perhaps at its limit of ${MAX_HEAP_MB} MB.` });
  };
  // Forgotten before it is killed, so that no edit is sent to a process on its way out.
  const idle = setTimeout(() => {
    if (warm.waiting.length) return;
    gone();
    child.kill();
  }, IDLE_MS).unref();
  child.on('exit', gone).on('error', gone);
  child.on('message', (message: Response | Progress) => {
    if ('partial' in message) Object.assign(warm.waiting[0] ?? {}, message);
    else warm.waiting.shift()?.settle(message);
    idle.refresh();
  });
  // It never keeps us alive, and never outlives us.
  child.unref();
  child.channel?.unref();
  const kill = () => child.kill();
  process.once('exit', kill);
  child.once('exit', () => process.off('exit', kill));
  processes.set(kind, warm);
  return warm;
}

export const inWarmProcess =
  (kind: Kind, setup: Setup = { library: '', configs: [] }) =>
  (edit: Edit): Promise<Result> =>
    new Promise((resolve, reject) => {
      const { child, waiting } = processes.get(kind) ?? start(kind);
      // A check that has timed out is left to finish, since the next will then be quick. None queues behind it.
      const overdue = Date.now() - (waiting[0]?.deadline ?? Number.POSITIVE_INFINITY);
      if (overdue > GIVE_UP_MS) child.kill('SIGKILL');
      if (overdue > 0) return reject(timedOut(NAMES[kind]));
      const giveUp = (error: Refusal) => (entry.partial ? resolve(entry.partial) : reject(error));
      const timer = setTimeout(() => giveUp(timedOut(NAMES[kind])), edit.deadline - Date.now());
      const entry: Waiting = {
        deadline: edit.deadline,
        settle(response) {
          clearTimeout(timer);
          if ('error' in response) giveUp(new Refusal(`${NAMES[kind]} could not run.\n${response.error}`));
          else resolve(response.result);
        },
      };
      waiting.push(entry);
      child.send({ kind, edit, ...setup } satisfies Request);
    });
