import { openProject } from '../../core/project.ts';
import { isUnfinished, progressOf, withStatus } from '../../core/runs/board.ts';
import { plansInBoulders } from '../../core/runs/boulder.ts';
import { readBoards } from '../../core/runs/select.ts';
import { holdOf } from '../../core/sessions/holds.ts';
import { ownedRun } from '../../core/sessions/running.ts';
import { readSession } from '../../core/sessions/session.ts';
import { readJsonFromStdin } from '../../core/system/stdin.ts';
import { listOf } from '../../core/text/format.ts';
import { proofTally, stateOf } from '../../core/wording/board.ts';
import { fields, text } from '../../hooks/input.ts';
import { print, truncate } from '../terminal.ts';
import { bar } from './status.ts';

/** One line for Claude's status bar, from the session that the host describes on stdin. Empty when there is no work. */
export async function statusline(): Promise<void> {
  const input = fields(process.stdin.isTTY ? {} : await readJsonFromStdin(300));
  const project = await openProject(text(fields(input.workspace).project_dir) || text(input.cwd) || process.cwd());
  const session = text(input.session_id);
  const { mode, planning } = readSession(project, session);
  if (planning) return print(truncate(`planning · ${planning.draft}`, 80));
  const owned = ownedRun(project, session)?.name;
  const [board] = readBoards(project, owned ? [owned] : plansInBoulders(project).slice(0, 1)).filter(isUnfinished);
  if (!board || (mode && !owned)) return mode && print(mode);
  const [running, blocked] = [withStatus(board, 'in_progress'), withStatus(board, 'blocked')];
  const parts = [
    progressOf(board),
    !owned && (session && board.run.owner ? 'in another session' : stateOf(board)),
    owned && holdOf(project, board) && 'held',
    proofTally(board),
    blocked.length && `${blocked.length} blocked`,
    running.length === 1
      ? `▸ ${running[0]?.id} ${running[0]?.title}`
      : running.length &&
        `▸ ${listOf(
          running.map(({ id }) => id),
          6,
        )}`,
  ];
  print(`${truncate(board.name, 24)} ${bar(board, 8)} ${truncate(parts.filter(Boolean).join(' · '), 46)}`);
}
