import { diffBetween } from '../core/checkpoints/changes.ts';
import { Refusal } from '../core/errors.ts';
import { findTask, folderOf, nameTask, readBoard } from '../core/runs/board.ts';
import { changeOfRun, changesOfTask } from '../core/runs/changes-made.ts';
import { changeToUndo, undoTask } from '../core/runs/undo.ts';
import { bullets, firstOf, lines, listOf, shellQuote, unique, visible } from '../core/text/format.ts';
import { askYesNo, canAsk, colour, inProject, print } from './terminal.ts';

const PAINTS: Record<string, (text: string) => string> = { '+': colour.green, '-': colour.red, '@': colour.cyan };

/** Piped, it is a patch, byte for byte. */
function printDiff(patch: string): void {
  const painted = () =>
    visible(patch.replace(/\r$/gm, '')).replace(/^.+$/gm, (row) => PAINTS[row.charAt(0)]?.(row) ?? row);
  process.stdout.write(process.stdout.isTTY ? painted() : patch);
}

export function diff(name: string, id: string | undefined): Promise<void> {
  return inProject(async (project) => {
    const board = readBoard(project, name);
    const ofTask = id === undefined ? undefined : await changesOfTask(project, board, findTask(board, id));
    const changes = ofTask ?? [await changeOfRun(project, board)];
    const patches = await Promise.all(changes.map(({ before, after }) => diffBetween(project.root, before, after)));
    printDiff(patches.join(''));
    if (!patches.join('')) process.stderr.write('Nothing has changed.\n');
    const unclaimed = unique(ofTask?.flatMap((change) => change.unclaimed) ?? []);
    if (unclaimed.length) process.stderr.write(`Changed meanwhile, and unclaimed: ${visible(listOf(unclaimed, 50))}\n`);
  });
}

export function undo(name: string, id: string, { yes = false }): Promise<void> {
  return inProject(async (project) => {
    const board = readBoard(project, name);
    const task = findTask(board, id);
    const change = await changeToUndo(project, board, task);
    const what = visible(
      lines(
        `This takes back what ${nameTask(task)} did in ${folderOf(project, board)}:`,
        bullets(firstOf(change.files, 30)),
      ),
    );
    if (!yes && !canAsk()) throw new Refusal(lines(what, 'Nothing was changed. Pass --yes to go ahead.'));
    print(what);
    if (!yes && !(await askYesNo('Take it back, and reopen the task?'))) throw new Refusal('Nothing was changed.');
    const savedAs = await undoTask(project, board, task, change);
    print(
      `Task ${visible(task.id)} is open again. To get a file back: git restore --source ${shellQuote(savedAs)} -- FILE`,
    );
  });
}
