import { handOver } from '../activity/handover.ts';
import type { Project } from '../project.ts';
import { readText, statOf } from '../storage/files.ts';
import { languageOf, MAX_FILE_BYTES } from './languages.ts';

/** Keeps the text that an edit is about to replace. No checker runs yet, so the edit is not held up. */
export function beforeEdit(project: Project, callId: string, file: string): void {
  if (languageOf(project.config.autoVerification, file) && (statOf(file)?.size ?? 0) <= MAX_FILE_BYTES)
    handOver(callId, { before: readText(file) });
}
