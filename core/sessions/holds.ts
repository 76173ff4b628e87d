import type { Project } from '../project.ts';
import type { Board } from '../runs/board.ts';
import { isSessionOpen } from '../storage/host-state.ts';
import { sentences } from '../text/format.ts';
import { transcriptOf } from './host-records.ts';
import { readSession } from './session.ts';
import { allBlocked } from './stop-rule.ts';
import { workInRun } from './work-left.ts';

/** From inside the host's sandbox its process cannot be seen, and a session of another user leaves no trace here. */
const hasEnded = (session: string) =>
  session !== process.env.CLAUDE_CODE_SESSION_ID && !isSessionOpen(session) && transcriptOf(session) !== undefined;

/** Why a run whose state is "running" is not moving, and what would move it. Nothing while it is. */
export function holdOf(project: Project, board: Board): string | undefined {
  const { state, owner } = board.run;
  if (state !== 'running') return undefined;
  const { next, blocked } = workInRun(board);
  if (!next) return allBlocked(blocked);
  const { mode, hold } = owner ? readSession(project, owner) : {};
  return (
    sentences(
      hold,
      owner && mode && hasEnded(owner) && `Its Claude session has ended. /start-work ${board.name} resumes it.`,
    ) || undefined
  );
}
