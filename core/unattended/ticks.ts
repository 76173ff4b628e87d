import { type Board, type LiveTask, sameCommands } from '../runs/board.ts';
import { changeBoard } from '../runs/change-board.ts';
import { listOf } from '../text/format.ts';
import { boardOf, type Drive } from './drive.ts';

/** Whatever reopens a task on purpose drops its receipts. One whose words have changed is asked for anew. */
const unticked = ({ done }: Drive, { tasks }: Board): LiveTask[] =>
  tasks.filter(
    ({ mark, record, title, description, verify }) =>
      mark === 'open' &&
      record.receipts &&
      done.some((was) => was.title === title && was.description === description && sameCommands(was.verify, verify)),
  );

/** A stash or a reset in the user's checkout clears the plan's boxes, though the work stands. Completion checks it again. */
export async function restoreTicks(drive: Drive): Promise<void> {
  const ids = unticked(drive, boardOf(drive)).map(({ id }) => id);
  if (!ids.length) return;
  await changeBoard(drive.project, drive.name, (board, apply) => {
    for (const task of unticked(drive, board)) apply(task, { is: 'ticked again' });
  });
  drive.say(
    'warning',
    `The plan had lost the tick of task ${listOf(ids)}, which is put back. To have a task done again, stop the run before you clear its box.`,
  );
}
