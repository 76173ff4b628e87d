import { type Project, updateState } from '../project.ts';
import { tryGit, uncommittedFiles } from '../system/git.ts';
import { listOf } from '../text/format.ts';
import { type Board, folderOf, withStatus } from './board.ts';
import { hasBegun, runDocument } from './record.ts';

/** A run that goes on as it is, under another owner or in another folder. */

/** False if `from` no longer has it. */
export const handRun = (project: Project, name: string, from: string, to: string): Promise<boolean> =>
  updateState(project, runDocument(project, name), (run) => {
    if (run.owner === from) run.owner = to;
    return run.owner === to;
  });

export const hasBusyWorker = (board: Board): boolean =>
  withStatus(board, 'in_progress').some(({ record }) => record.worker?.busy);

/** What the run would leave behind by moving to the worktree `to`, or to a new one at its own commit. */
export async function whyNotMove(project: Project, board: Board, to?: string): Promise<string | undefined> {
  if (hasBusyWorker(board)) return 'its workers are still running there';
  if (!board.tasks.some(({ record }) => record.receipts || record.files?.length)) return undefined;
  const from = folderOf(project, board);
  const uncommitted = (await uncommittedFiles(from)).filter((file) => !/^\.(?:sisyphus|omo|claude)\//.test(file));
  if (uncommitted.length) return `its work so far is not committed (${listOf(uncommitted, 3)})`;
  const base = to && (await tryGit(to, 'rev-parse', 'HEAD'));
  const missing = base && (await tryGit(from, 'rev-list', '--max-count=1', `${base}..HEAD`));
  return missing ? 'the new worktree lacks commits that hold its work' : undefined;
}

export const moveRun = (project: Project, name: string, worktree: string): Promise<void> =>
  updateState(project, runDocument(project, name), (run) => {
    run.worktree = worktree;
    // What failed in the checkout that it leaves says nothing of this one.
    if (!hasBegun(run)) run.baseline = undefined;
  });
