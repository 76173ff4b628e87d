import type { Project } from '../project.ts';
import type { Board } from '../runs/board.ts';
import { sentences } from '../text/format.ts';
import { readSession } from './session.ts';
import { allBlocked } from './stop-rule.ts';
import { workInRun } from './work-left.ts';

/** Why a run whose state is "running" is not moving, and what would move it. Nothing while it is. */
export function holdOf(project: Project, board: Board): string | undefined {
  const { state, owner } = board.run;
  if (state !== 'running') return undefined;
  const { next, blocked } = workInRun(board);
  if (!next) return allBlocked(blocked);
  const { hold, interrupted, closed } = owner ? readSession(project, owner) : {};
  return (
    sentences(
      hold ?? (interrupted && 'Waiting for your yes in a dialog.'),
      closed && `Its Claude session has ended. /start-work ${board.name} resumes it.`,
    ) || undefined
  );
}
