import { type PlanFile, planFrom, planPath, readPlanFile } from '../plans/store.ts';
import { applyMarks } from '../plans/tick.ts';
import type { Mark, Task } from '../plans/types.ts';
import { type Project, updateState } from '../project.ts';
import { writeAtomic } from '../storage/files.ts';
import { type Board, readBoard, toBoard } from './board.ts';
import { outlineOf } from './identity.ts';
import { now, type Run, replaceRun, runDocument } from './record.ts';
import { advance, type TaskEvent } from './task-life.ts';

/**
 * A run and its plan are two files, and a crash can come between the writes. A box must never be ticked without its
 * receipts, so those are saved before a tick and dropped after an untick. A tick that was cut off is made by the next
 * change, or its task would be done twice.
 */

export type Apply = (task: Task, event: TaskEvent) => void;

const marked = (source: PlanFile, marks: Map<Task, Mark>): Buffer =>
  marks.size ? applyMarks(source.bytes, marks) : source.bytes;

function withTicksOwed(source: PlanFile, stored: Run): PlanFile {
  if (!Object.values(stored.tasks).some(({ tickOwed }) => tickOwed)) return source;
  const owed = toBoard(source, stored).tasks.filter(({ mark, record }) => record.tickOwed && mark === 'open');
  return planFrom(source.file, marked(source, new Map(owed.map((task) => [task, 'done']))));
}

/** Changes a run and its plan's boxes under one lock, and gives the board as it then stands. */
export async function changeBoard(
  project: Project,
  name: string,
  change: (board: Board, apply: Apply) => void,
): Promise<Board> {
  await updateState(project, runDocument(project, name), async (stored, saveRun) => {
    const onDisk = readPlanFile(planPath(project, name));
    const source = withTicksOwed(onDisk, stored);
    const board = toBoard(source, stored);
    const { run } = board;
    // The outline below is about to have the tasks' present titles, so the records must have them too.
    for (const { record, title, verify } of board.tasks) if (record.identity) record.identity = { title, verify };
    const marks = new Map<Task, Mark>();
    change(board, (task, event) => {
      const next = advance({ mark: marks.get(task) ?? task.mark, record: run.tasks[task.key] ?? {} }, event, now());
      if (next.mark !== task.mark || marks.has(task)) marks.set(task, next.mark);
      const identity = { title: task.title, verify: task.verify };
      run.tasks[task.key] = { ...next.record, identity, tickOwed: marks.get(task) === 'done' || undefined };
    });
    replaceRun(stored, run.state === 'new' ? run : { ...run, plan: outlineOf(source.plan) });
    if ([...marks.values()].includes('done')) await saveRun();
    const bytes = marked(source, marks);
    if (!bytes.equals(onDisk.bytes)) await writeAtomic(onDisk.file, bytes);
    for (const record of Object.values(stored.tasks)) record.tickOwed = undefined;
  });
  return readBoard(project, name);
}
