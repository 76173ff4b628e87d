import { blockedBy } from '../../core/plans/graph.ts';
import { type Board, isComplete } from '../../core/runs/board.ts';
import { usageOfRun, usageOfTask } from '../../core/runs/usage.ts';
import { stateOf } from '../../core/wording/board.ts';

export function boardAsJson(board: Board) {
  const review = isComplete(board) ? board.run.review : undefined;
  return {
    name: board.name,
    total: board.tasks.length,
    done: board.done,
    state: stateOf(board),
    doubts: review?.doubts ?? [],
    accepted: review?.accepted,
    usage: usageOfRun(board.run),
    tasks: board.tasks.map((task) => ({
      id: task.id,
      title: task.title,
      status: task.status,
      blockedBy: blockedBy(board.tasks, task),
      evidence: task.evidence,
      proof: task.shown?.proof,
      doubts: task.shown?.doubts,
      reason: task.shown?.reason,
      accepted: task.shown?.accepted,
      usage: task.record.usage && usageOfTask(task.record),
    })),
  };
}
