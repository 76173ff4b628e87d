import { isRecord, parseJson } from '../storage/document.ts';
import { readText } from '../storage/files.ts';
import { activityPath, writePrivate } from './files.ts';

export interface Edit {
  /** Absent for the main thread. */
  agent?: string;
  file: string;
  at?: string;
}

export const recordEdit = (session: string, edit: Edit): void =>
  writePrivate(activityPath(session, 'edits.jsonl'), `${JSON.stringify({ ...edit, at: new Date().toISOString() })}\n`);

export const editsOf = (session: string): Edit[] =>
  (readText(activityPath(session, 'edits.jsonl')) ?? '')
    .split('\n')
    .map(parseJson)
    .filter((entry): entry is Edit => isRecord(entry) && typeof entry.file === 'string');
