import { onlyArchived, requireEntry } from '../core/archive/entries.ts';
import { archivePlan, clearTraces, requireArchivable } from '../core/archive/put-away.ts';
import { restorePlan } from '../core/archive/restore.ts';
import { Refusal } from '../core/errors.ts';
import { planNames } from '../core/plans/store.ts';
import type { Project } from '../core/project.ts';
import { type Board, isUnfinished, progressOf, readBoard } from '../core/runs/board.ts';
import { isCheckout, shortPath } from '../core/storage/paths.ts';
import { sentences, shellQuote, visible } from '../core/text/format.ts';
import { askYesNo, canAsk, inProject, print, wrap } from './terminal.ts';

async function confirm(board: Board): Promise<void> {
  const state = visible(`"${board.name}" is unfinished (${progressOf(board)}).`);
  if (!canAsk()) throw new Refusal(`${state} Pass --yes to archive it as it is.`);
  if (!(await askYesNo(`${state} Archive it as it is?`))) throw new Refusal('Nothing was changed.');
}

async function putAway(project: Project, given: string, yes: boolean): Promise<void> {
  const archived = onlyArchived(project, given);
  if (archived) {
    if (!planNames(project).includes(archived.name)) await clearTraces(project, archived);
    return print(wrap(`"${archived.id}" is archived already.`));
  }
  const board = readBoard(project, given);
  await requireArchivable(project, board);
  if (isUnfinished(board) && !yes) await confirm(board);
  const { entry, earlier } = await archivePlan(project, board.name);
  const { worktree } = board.run;
  const news = sentences(
    `Archived "${entry.name}" in ${shortPath(project.root, entry.folder)}.`,
    earlier && `The earlier plan of that name is now "${earlier}".`,
    worktree && isCheckout(worktree) && `Its worktree, ${shortPath(project.root, worktree)}, is kept.`,
  );
  print(wrap(news));
  print(visible(`To bring it back: oh-my-claude archive --restore ${shellQuote(entry.id)}`));
}

async function bringBack(project: Project, given: string): Promise<void> {
  const entry = requireEntry(project, given);
  await restorePlan(project, entry);
  const next = isUnfinished(readBoard(project, entry.name)) && `/start-work ${entry.name} goes on with it.`;
  print(wrap(sentences(`Restored "${entry.name}" to ${entry.from}/plans.`, next)));
}

export const archive = (name: string, { yes = false, restore = false }): Promise<void> =>
  inProject((project) => (restore ? bringBack(project, name) : putAway(project, name, yes)));
