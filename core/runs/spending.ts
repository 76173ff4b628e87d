import type { Project } from '../project.ts';
import { readBoard } from './board.ts';
import { changeBoard } from './change-board.ts';
import { taskOfWorker } from './delegate.ts';
import { usageIn } from './transcript.ts';

/** Counts a conversation's tokens since the run began: for its task if it is a worker's, and else for the run. */
export async function countTokens(
  project: Project,
  plan: string,
  conversation: string,
  transcript: string,
): Promise<void> {
  const { usage, firstRequest } = await usageIn(transcript, readBoard(project, plan).run.startedAt);
  if (!firstRequest) return;
  await changeBoard(project, plan, (board, apply) => {
    const task =
      taskOfWorker(board, { id: conversation }) ?? board.tasks.find(({ record }) => record.usage?.[conversation]);
    if (task) apply(task, { is: 'spent', conversation, usage });
    // A forked session has a new id, and repeats the requests of the one that it came from.
    else board.run.usage = { ...board.run.usage, [firstRequest]: usage };
  });
}
