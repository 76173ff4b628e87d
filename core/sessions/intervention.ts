import { editsOf } from '../activity/edits.ts';
import type { Project } from '../project.ts';
import { now } from '../runs/record.ts';
import type { Intervention } from '../runs/send-back.ts';
import { isRecord } from '../storage/document.ts';
import { lastIn } from './host-records.ts';
import { changeSession, readSession } from './session.ts';

/** A worker may stop short because the user wants it to. It must not be pushed on, or blamed. */

/** A message to a worker that has returned is Claude's own review. One that breaks into its work may be the user's. */
export const noteMessage = (project: Project, id: string, worker: string, isAtWork: boolean): Promise<void> =>
  changeSession(project, id, (session) => {
    session.messaged = {
      ...session.messaged,
      [worker]: { at: now(), relayed: isAtWork && Boolean(session.sinceUser) },
    };
  });

/** No hook hears of a no in a worker's dialog. A refusal by a rule, a hook or the lack of anyone to ask has another source. */
const lastRefusalIn = (transcript: string) =>
  lastIn(transcript, '"source":"user_reject"', ({ permissionDecision, timestamp }) =>
    isRecord(permissionDecision) && permissionDecision.source === 'user_reject' ? `${timestamp}` : undefined,
  );

/** A refusal is past once the worker has been sent a message, or has found another way and written something. */
export function interventionIn(
  project: Project,
  id: string,
  worker: string,
  transcript: string,
): Intervention | undefined {
  const { at: messagedAt = '', relayed } = readSession(project, id).messaged?.[worker] ?? {};
  const refusedAt = lastRefusalIn(transcript) ?? '';
  if (refusedAt > messagedAt && !editsOf(id).some(({ agent, at = '' }) => agent === worker && at > refusedAt))
    return 'refusal';
  return relayed ? 'message' : undefined;
}
