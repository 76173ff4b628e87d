import { basename, dirname, join } from 'node:path';
import { isRecord } from '../storage/document.ts';
import { listFolder, statOf } from '../storage/files.ts';
import { unique } from '../text/format.ts';
import { lastIn, transcriptOf } from './host-records.ts';
import { backgroundJob } from './host-settings.ts';

/**
 * The host does not tell a hook which session a fork came from. `/branch` names it in the new transcript, and most
 * background sessions in their record. Otherwise there are only the age and size of the last reply, and straight
 * after a compaction not even those.
 */
export interface Fork {
  transcript: string;
  quietSeconds: number;
  contextTokens: number;
}

/** The age is in whole seconds, and was taken before this process started. */
const SLACK_MS = 10_000;
const MAX_READ = 20;
const TOKENS = ['input_tokens', 'cache_read_input_tokens', 'cache_creation_input_tokens', 'output_tokens'];

const lastReplyIn = (file: string) =>
  lastIn(file, '"type":"assistant"', ({ type, message, timestamp }) => {
    const usage = type === 'assistant' && isRecord(message) && message.model !== '<synthetic>' && message.usage;
    if (!isRecord(usage)) return undefined;
    return { at: Date.parse(`${timestamp}`), tokens: TOKENS.reduce((sum, key) => sum + (Number(usage[key]) || 0), 0) };
  });

const branchedFrom = ({ transcript }: Fork): string | undefined =>
  lastIn(transcript, '"forkedFrom":', ({ forkedFrom }) =>
    isRecord(forkedFrom) ? `${forkedFrom.sessionId}` : undefined,
  );

const compactedAt = (file: string) =>
  lastIn(file, '"subtype":"compact_boundary"', ({ timestamp }) => Date.parse(`${timestamp}`));

/** How badly a transcript fits the fork. Nothing if it cannot be the parent's. */
function misfitOf(file: string, { quietSeconds, contextTokens }: Fork): number | undefined {
  if (Number.isNaN(quietSeconds)) {
    const at = compactedAt(file) ?? 0;
    return at > (lastReplyIn(file)?.at ?? 0) ? Date.now() - at : undefined;
  }
  const repliedAt = performance.timeOrigin - quietSeconds * 1000;
  const reply = (statOf(file)?.mtimeMs ?? 0) > repliedAt - SLACK_MS ? lastReplyIn(file) : undefined;
  const gap = Math.abs((reply?.at ?? 0) - repliedAt);
  return gap < SLACK_MS ? gap + (reply?.tokens === contextTokens ? 0 : SLACK_MS) : undefined;
}

const newest = (files: string[]) =>
  files
    .map((file) => ({ file, at: statOf(file)?.mtimeMs ?? 0 }))
    .sort((a, b) => b.at - a.at)
    .slice(0, MAX_READ)
    .map(({ file }) => file);

/** The session that fits best, of those that are `known` and the others in the fork's folder. */
function likeliestParent(fork: Fork, known: string[]): string | undefined {
  const folder = dirname(fork.transcript);
  const others = listFolder(folder).flatMap((name) => (name.endsWith('.jsonl') ? join(folder, name) : []));
  const [best] = unique([...newest(known.flatMap((id) => transcriptOf(id) ?? [])), ...newest(others)])
    .flatMap((file) => {
      const misfit = file === fork.transcript ? undefined : misfitOf(file, fork);
      return misfit === undefined ? [] : { file, misfit };
    })
    .sort((a, b) => a.misfit - b.misfit);
  return best && basename(best.file, '.jsonl');
}

export interface Lineage {
  parent?: string;
  /** The user has `moved` here with the workers, has sent a `copy` on an errand, or has `started` a new process. */
  how: 'moved' | 'copy' | 'started';
}

export function lineageOf(fork: Fork, known: string[]): Lineage {
  const branched = branchedFrom(fork);
  if (branched) return { parent: branched, how: 'moved' };
  const job = backgroundJob();
  const named = job?.movedFromSessionId ?? job?.forkParentSessionId;
  const parent = typeof named === 'string' ? named : likeliestParent(fork, known);
  if (job?.forkSourceAlive) return { parent, how: 'copy' };
  return { parent, how: job?.interactiveLineage ? 'moved' : 'started' };
}
