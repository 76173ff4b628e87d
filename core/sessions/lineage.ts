import { basename, dirname, join } from 'node:path';
import { isRecord } from '../storage/document.ts';
import { listFolder, statOf } from '../storage/files.ts';
import { lastIn, transcriptOf } from './transcripts.ts';

/**
 * The host does not tell a hook which session a fork came from. `/branch` names it in the new transcript. For
 * `--fork-session` and `/background` there is no transcript yet, only the age and size of the last reply.
 */
export interface Fork {
  transcript: string;
  quietSeconds: number;
  contextTokens: number;
}

/** The age is in whole seconds, and was taken before this process started. */
const SLACK_MS = 10_000;
const TOKENS = ['input_tokens', 'cache_read_input_tokens', 'cache_creation_input_tokens', 'output_tokens'];

const lastReplyIn = (file: string) =>
  lastIn(file, '"type":"assistant"', ({ type, message, timestamp }) => {
    const usage = type === 'assistant' && isRecord(message) && message.model !== '<synthetic>' && message.usage;
    if (!isRecord(usage)) return undefined;
    return { at: Date.parse(`${timestamp}`), tokens: TOKENS.reduce((sum, key) => sum + (Number(usage[key]) || 0), 0) };
  });

export const branchedFrom = ({ transcript }: Fork): string | undefined =>
  lastIn(transcript, '"forkedFrom":', ({ forkedFrom }) =>
    isRecord(forkedFrom) ? `${forkedFrom.sessionId}` : undefined,
  );

/** The session whose last reply fits best, of those that are `known` and the others in the fork's folder. */
export function likeliestParent(
  { transcript, quietSeconds, contextTokens }: Fork,
  known: string[],
): string | undefined {
  const repliedAt = performance.timeOrigin - quietSeconds * 1000;
  const folder = dirname(transcript);
  const files = [
    ...known.flatMap((id) => transcriptOf(id) ?? []),
    ...listFolder(folder).map((name) => join(folder, name)),
  ].filter((file) => file.endsWith('.jsonl') && file !== transcript);
  const [best] = [...new Set(files)]
    .filter((file) => (statOf(file)?.mtimeMs ?? 0) > repliedAt - SLACK_MS)
    .flatMap((file) => {
      const reply = lastReplyIn(file);
      const gap = Math.abs((reply?.at ?? 0) - repliedAt);
      return gap < SLACK_MS ? { file, misfit: gap + (reply?.tokens === contextTokens ? 0 : SLACK_MS) } : [];
    })
    .sort((a, b) => a.misfit - b.misfit);
  return best && basename(best.file, '.jsonl');
}
