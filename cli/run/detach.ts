import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { explain, Refusal } from '../../core/errors.ts';
import { openProject } from '../../core/project.ts';
import { now } from '../../core/runs/record.ts';
import { lines, visible } from '../../core/text/format.ts';
import { commandFor } from '../../core/wording/driver.ts';
import { print } from '../terminal.ts';
import { type Order, obeyOrder } from './order.ts';

/** This same program, as a command that can be run from anywhere. */
export const self = (): [string, string] => [process.execPath, process.argv[1] ?? ''];

/** Hands the order to a process of its own, and returns once that has taken the run. */
export async function detach(order: Order, json: boolean): Promise<void> {
  const [node, entry] = self();
  const child = spawn(node, [entry, 'run-detached'], {
    detached: true,
    windowsHide: true,
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
  });
  child.send(order);
  const [answer] = await Promise.race([once(child, 'message'), once(child, 'disconnect')]);
  if (child.connected) child.disconnect();
  child.unref();
  if (!answer?.claimed) throw new Refusal(answer?.error ?? 'The run ended before it had started.');
  const { name } = order;
  const text = lines(
    `"${name}" is running in the background, as process ${child.pid}.`,
    `  To watch it: ${commandFor('attach', name)}`,
    `  To pause it: ${commandFor('stop', name)}`,
  );
  print(json ? JSON.stringify({ type: 'detached', at: now(), text, plan: name, pid: child.pid }) : visible(text));
}

export async function beDetached(): Promise<void> {
  if (!process.send) throw new Refusal('This command is started by "oh-my-claude run --detach".');
  const answer = (message: object) => void (process.connected && process.send?.(message, () => {}));
  const [order] = await once(process, 'message');
  try {
    await obeyOrder(await openProject(process.cwd()), order, {
      onClaim: () => answer({ claimed: true }),
      onEvent() {},
    });
  } catch (error) {
    answer({ error: explain(error) });
  }
}
