import { activityPath, writePrivate } from '../../activity/files.ts';
import { isRecord, parseJson } from '../../storage/document.ts';
import { readText } from '../../storage/files.ts';

/** What a session's user was asked about other teams' files. No hook hears the answer: a yes shows in the call being made. */

export interface Question {
  call: string;
  agent?: string;
  paths: string[];
}

const logOf = (session: string) => activityPath(session, 'owners.jsonl');
const append = (session: string, entry: object) => writePrivate(logOf(session), `${JSON.stringify(entry)}\n`);

export const noteQuestion = (session: string, question: Question): void => append(session, question);

export function questionsOf(session: string): (Question & { yes?: boolean })[] {
  const entries = (readText(logOf(session)) ?? '').split('\n').map(parseJson).filter(isRecord);
  const answers = new Map(entries.map(({ answered, yes }) => [answered, yes === true]));
  return entries
    .filter((entry): entry is typeof entry & Question => Array.isArray(entry.paths))
    .map((question) => ({ ...question, yes: answers.get(question.call) }));
}

/** Does nothing for a call that no question was about. */
export function noteAnswer(session: string, call: string, yes: boolean): void {
  if (call && questionsOf(session).some((question) => question.call === call)) append(session, { answered: call, yes });
}
