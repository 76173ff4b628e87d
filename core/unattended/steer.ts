import { Refusal } from '../errors.ts';
import { findTask } from '../runs/board.ts';
import { setStatus } from '../runs/update.ts';
import type { Request } from './channel.ts';
import { boardOf, type Drive, isSame } from './drive.ts';
import { fromUser } from './prompts.ts';

/** Carries out what the user asks of a running drive, and says what came of it. */
export async function obey(drive: Drive, request: Request): Promise<string> {
  if (request.do === 'stop') {
    drive.halt({ outcome: 'paused', reason: 'You stopped it.' });
    return 'Stopping.';
  }
  if (drive.signal.aborted) throw new Refusal('The run is ending, so the message was not sent.');
  const board = boardOf(drive);
  const task = findTask(board, request.task);
  const { id, status, record } = task;
  if (status === 'done') throw new Refusal(`Task ${id} is done, so it has no worker to tell.`);
  drive.say('note', `You told task ${id}: ${request.text}`, id);
  const job = [...drive.jobs].find((each) => isSame(board, each.task, task));
  if (job?.worker?.interject(fromUser(request.text)))
    return `Sent. The worker of task ${id} hears it at its next step.`;
  drive.messages.push({ task, text: request.text });
  drive.skipped = drive.skipped.filter((each) => !isSame(board, each.task, task));
  if (status === 'blocked') await setStatus(drive.project, drive.caller, board, id, 'pending', record.note);
  drive.wake();
  return `${status === 'blocked' ? `Task ${id} is open again` : `Kept for task ${id}`}. Its worker gets the message with its next turn.`;
}
