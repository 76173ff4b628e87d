import { createReadStream } from 'node:fs';
import { createInterface } from 'node:readline';
import { isRecord, parseJson } from '../storage/document.ts';
import { readText, statOf } from '../storage/files.ts';
import { addUp, type Usage } from './usage.ts';

/** The host's record of a conversation: JSON, an entry a line. */

async function* entriesWith(file: string, text: string): AsyncGenerator<Record<string, unknown>> {
  if (!statOf(file)?.isFile()) return;
  const stream = createReadStream(file);
  try {
    for await (const line of createInterface({ input: stream, crlfDelay: Number.POSITIVE_INFINITY })) {
      const entry = line.includes(text) && parseJson(line);
      if (isRecord(entry)) yield entry;
    }
  } finally {
    stream.destroy();
  }
}

export const subagentTranscript = (main: string, agentId: string): string =>
  `${main.replace(/\.jsonl$/, '')}/subagents/agent-${agentId}.jsonl`;

/** The tokens of its requests from `since` on. A request is repeated for each block of its reply, and counts once. */
export async function usageIn(file: string, since = ''): Promise<{ usage: Usage; firstRequest?: string }> {
  const requests = new Map<string, Usage>();
  for await (const { message, timestamp } of entriesWith(file, '"usage"')) {
    if (!isRecord(message) || !isRecord(message.usage) || String(timestamp) < since) continue;
    const { usage, id, model } = message;
    const [input = 0, output = 0, cacheRead = 0, cacheWrite = 0] = [
      'input',
      'output',
      'cache_read_input',
      'cache_creation_input',
    ].map((kind) => Number(usage[`${kind}_tokens`]) || 0);
    if (input + output + cacheRead + cacheWrite)
      requests.set(String(id), { models: { [String(model)]: { input, output, cacheRead, cacheWrite } } });
  }
  return { usage: addUp([...requests.values()]), firstRequest: [...requests.keys()][0] };
}

/** The id of the Agent call that started this subagent, from the file that the host keeps beside its transcript. */
export function startingCall(file: string): string | undefined {
  const meta = parseJson(readText(file.replace(/\.jsonl$/, '.meta.json')) ?? '');
  return isRecord(meta) && typeof meta.toolUseId === 'string' ? meta.toolUseId : undefined;
}

/** Those of these tool calls that were answered with an error: refused, declined or interrupted. */
export async function failedCalls(file: string, calls: string[]): Promise<string[]> {
  const failed: string[] = [];
  for await (const { message } of entriesWith(file, '"is_error":true')) {
    const blocks = isRecord(message) && Array.isArray(message.content) ? message.content.filter(isRecord) : [];
    failed.push(...calls.filter((call) => blocks.some((block) => block.tool_use_id === call && block.is_error)));
  }
  return failed;
}
