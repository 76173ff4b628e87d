import { parseJson } from '../storage/document.ts';
import { readText } from '../storage/files.ts';
import { idAsName } from '../storage/names.ts';
import { activityPath, writePrivate } from './files.ts';

/** What each agent has added to the notepads, for its result. */

const notesPath = (session: string, agent: string) => activityPath(session, `notes-${idAsName(agent)}.jsonl`);

export const recordNote = (session: string, agent: string, note: string): void =>
  writePrivate(notesPath(session, agent), `${JSON.stringify(note)}\n`);

export const notesOf = (session: string, agent: string): string[] =>
  (readText(notesPath(session, agent)) ?? '')
    .split('\n')
    .map(parseJson)
    .filter((note) => typeof note === 'string');
