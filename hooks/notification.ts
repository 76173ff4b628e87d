import type { Project } from '../core/project.ts';
import { readSession } from '../core/sessions/session.ts';
import { lines } from '../core/text/format.ts';
import { leftoverHeadlines } from './headlines.ts';
import { type HookInput, text } from './input.ts';
import type { Reply } from './reply.ts';

/** Something has ended in the background: a worker, or a long call, which may have ended the mode too. */
export async function hearNotification({ actor: { session }, payload }: HookInput, project: Project): Promise<Reply> {
  const reply = readSession(project, session).mode
    ? await (await import('./worker-results.ts')).afterNotification(
        project,
        session,
        text(payload.prompt),
        payload.transcript_path,
      )
    : {};
  return { ...reply, toUser: lines(leftoverHeadlines(session), reply.toUser) };
}
