import { editsOf } from '../activity/edits.ts';
import { shortPath } from '../storage/paths.ts';
import { unique } from '../text/format.ts';
import type { Run } from './record.ts';

/** The files that a run's agents were seen to write, of those agents that `wanted` picks. */
export function writtenBy({ owner }: Run, folder: string, wanted: (agent: string) => boolean, since = ''): string[] {
  const edits = owner ? editsOf(owner) : [];
  const chosen = edits.filter(({ agent, at = since }) => agent !== undefined && wanted(agent) && at >= since);
  return unique(chosen.map(({ file }) => shortPath(folder, file)));
}
