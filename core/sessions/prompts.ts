import { freshDraft, writeDraft } from '../notes/drafts.ts';
import type { Project } from '../project.ts';
import { intentHint } from './intent.ts';
import { saysContinue } from './keywords.ts';
import { changeSession, type Message, noteInRun, readSession } from './session.ts';

/** The user has spoken, in words that the plugin does not try to read. They may have said to stop. */
export const heedUser = (project: Project, id: string): Promise<void> =>
  noteInRun(project, id, { sinceUser: 'no work', nudges: undefined, hold: undefined, interrupted: undefined });

/** A human prompt that is not a command: it renews the allowance of nudges, and may get a hint on how to treat it. */
export async function hearPrompt(project: Project, id: string, prompt: string): Promise<Message> {
  const { mode, notice, planning, dismissed } = readSession(project, id);
  if (notice || (dismissed && !dismissed.userSpoke)) {
    await changeSession(project, id, (session) => {
      session.notice = undefined;
      if (session.dismissed) session.dismissed.userSpoke = true;
    });
  }
  await (saysContinue(prompt)
    ? noteInRun(project, id, { sinceUser: undefined, nudges: undefined, hold: undefined, interrupted: undefined })
    : heedUser(project, id));
  if (!mode) return { toUser: notice, toModel: notice };
  if (!planning || !/^\W*(?:(?:please|let's)\s+)?start (?:over|again)\W*$/i.test(prompt))
    return { toModel: intentHint(prompt, mode) };
  await writeDraft(project, planning.draft, () => freshDraft(planning.request));
  await changeSession(project, id, (session) =>
    Object.assign(session, { planning: { ...planning, reviews: 0, interview: undefined } }),
  );
  return {
    toModel:
      'The draft has been reset to the original request. Set aside the earlier answers and begin the interview again.',
  };
}
