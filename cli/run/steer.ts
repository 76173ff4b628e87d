import { Refusal } from '../../core/errors.ts';
import type { Project } from '../../core/project.ts';
import { readBoard } from '../../core/runs/board.ts';
import { hiredAs, isDriver, liveDriver } from '../../core/runs/driver.ts';
import { readText } from '../../core/storage/files.ts';
import { visible } from '../../core/text/format.ts';
import { type Request, request } from '../../core/unattended/channel.ts';
import { summaryFile } from '../../core/unattended/journal.ts';
import { keepMessage } from '../../core/unattended/messages.ts';
import { commandFor } from '../../core/wording/driver.ts';
import { inProject, print } from '../terminal.ts';
import { notRunning, untilEnded } from './watch.ts';

async function ask(project: Project, name: string, what: Request) {
  const board = readBoard(project, name);
  const driver = liveDriver(project, board.run);
  if (!driver) throw notRunning(project, board);
  return { board, answer: await request(driver.id, what, () => Boolean(liveDriver(project, board.run))) };
}

export const send = (name: string, task: string, text: string): Promise<void> =>
  inProject(async (project) => {
    if (!text.trim()) throw new Refusal('The message is empty.');
    if (hiredAs()) throw new Refusal('An agent of an unattended run cannot speak for the user.');
    const board = readBoard(project, name);
    const { owner } = board.run;
    if (!liveDriver(project, board.run) && (!owner || isDriver(owner))) {
      const news = await keepMessage(project, board.name, task, text);
      return print(visible(`${news} Its worker gets the message once you go on: ${commandFor('run', board.name)}`));
    }
    const { answer } = await ask(project, name, { do: 'send', task, text });
    if (!answer) throw new Refusal('The run ended before it got the message. Send it again.');
    print(visible(answer));
  });

/** Returns once the workers have ended. */
export const stop = (name: string): Promise<void> =>
  inProject(async (project) => {
    const { board } = await ask(project, name, { do: 'stop' });
    await untilEnded(project, board);
    print(readText(summaryFile(project, board.name))?.trimEnd() ?? 'The run has ended.');
  });
