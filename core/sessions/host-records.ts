import { join } from 'node:path';
import { isRecord, parseJson } from '../storage/document.ts';
import { listFolder, readBytes, statOf } from '../storage/files.ts';
import { idAsName } from '../storage/names.ts';
import { claudeFolder } from '../storage/places.ts';

/** What the host knows of a session and tells no hook, read from its transcripts. Each may come back empty. */

/** The host keeps a session under the folder that it is working in, which can change. */
function pathsOf(name: string): string[] {
  const projects = join(claudeFolder(), 'projects');
  return listFolder(projects).map((folder) => join(projects, folder, name));
}

export const transcriptOf = (session: string): string | undefined =>
  pathsOf(`${idAsName(session)}.jsonl`).find((file) => statOf(file));

/** The last entry that `read` finds something in. Only lines with `marker` are parsed, since a transcript is large. */
export function lastIn<T>(
  file: string | undefined,
  marker: string,
  read: (entry: Record<string, unknown>) => T | undefined,
): T | undefined {
  let bytes = file ? readBytes(file) : undefined;
  for (let at = bytes?.lastIndexOf(marker) ?? -1; bytes && at >= 0; at = bytes.lastIndexOf(marker)) {
    const [start, end] = [bytes.lastIndexOf('\n', at) + 1, bytes.indexOf('\n', at)];
    const entry = parseJson(bytes.toString('utf8', start, end < 0 ? undefined : end));
    const found = isRecord(entry) ? read(entry) : undefined;
    if (found !== undefined) return found;
    bytes = bytes.subarray(0, start);
  }
  return undefined;
}

/** The ids of all the subagents that the session has started. */
export const subagentsOf = (session: string): string[] =>
  pathsOf(join(idAsName(session), 'subagents'))
    .flatMap(listFolder)
    .flatMap((file) => /^agent-([^.]+)\./.exec(file)?.[1] ?? []);

/** The folders that the user gave the session with `--add-dir` or `/add-dir`. */
export const foldersAddedTo = (session: string): unknown =>
  lastIn(transcriptOf(session), '"additionalWorkingDirectories":', ({ attachment }) =>
    isRecord(attachment) && attachment.type === 'environment' && isRecord(attachment.snapshot)
      ? attachment.snapshot.additionalWorkingDirectories
      : undefined,
  );

/** A slash command that is typed in mid-turn reaches no hook until the turn ends. Gives the time of one that waits. */
export function queuedCommandIn(file: string | undefined): string | undefined {
  const withdrawn = new Set<unknown>();
  const last = lastIn(file, '"type":"queue-operation"', ({ operation, content, timestamp }) => {
    if (operation === 'remove') return void withdrawn.add(content);
    if (operation !== 'enqueue') return '';
    return `${content}`.startsWith('/') && !withdrawn.has(content) ? `${timestamp}` : undefined;
  });
  return last || undefined;
}
