import { editsOf } from '../activity/edits.ts';
import { maskerFor } from '../checks/secrets.ts';
import { inScope } from '../plans/scope.ts';
import type { Project } from '../project.ts';
import { shortPath } from '../storage/paths.ts';
import { clip, unique } from '../text/format.ts';
import { changeBoard, findTask, type LiveTask } from './board.ts';

export interface WorkerResult {
  workerId: string;
  /** Known for a foreground worker. A background one is found by the id noted at its launch. */
  task?: string;
  report: string;
}

export interface Returned {
  task: LiveTask;
  /** What its worker edited beyond the task's `Files`. */
  outside: string[];
  worktree?: string;
}

const MAX_REPORT = 1500;

/** Keeps what a task's worker reported and edited. Gives nothing for other agents, or for a task that is done. */
export async function receiveResult(
  project: Project,
  owner: string,
  plan: string,
  { workerId, task: id, report }: WorkerResult,
): Promise<Returned | undefined> {
  const mask = await maskerFor([project.root]);
  let returned: Returned | undefined;
  await changeBoard(project, plan, (board, apply) => {
    const task = id ? findTask(board, id) : board.tasks.find(({ record }) => record.worker?.id === workerId);
    if (!task) return;
    const { worktree } = board.run;
    const edited = editsOf(owner).filter(({ agent }) => agent === workerId);
    const files = unique(edited.map(({ file }) => shortPath(worktree ?? project.root, file)));
    apply(task, { is: 'returned', workerId, files, report: clip(mask(report).trim(), MAX_REPORT) });
    const outside = task.files.length ? files.filter((file) => !inScope(task.files, file)) : [];
    if (task.status !== 'done') returned = { task, outside, worktree };
  });
  return returned;
}
