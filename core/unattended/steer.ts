import { Refusal } from '../errors.ts';
import { findTask } from '../runs/board.ts';
import type { Request } from './channel.ts';
import { boardOf, type Drive, isSame } from './drive.ts';
import { keepMessage, requireOpen } from './messages.ts';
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
  const { id } = task;
  requireOpen(task);
  drive.say('note', `You told task ${id}: ${request.text}`, id);
  const job = [...drive.jobs].find((each) => isSame(board, each.task, task));
  const heard = job?.worker?.interject(fromUser(request.text));
  const news = await keepMessage(drive.project, drive.name, id, request.text, heard);
  if (heard) return `Sent. The worker of task ${id} hears it at its next step.`;
  drive.skipped = drive.skipped.filter((each) => !isSame(board, each.task, task));
  drive.wake();
  return `${news} Its worker gets the message with its next turn.`;
}
