import type { ServerResponse } from 'node:http';

/** What a script can answer, and how each answer looks on the wire. */

export interface ToolUse {
  name: string;
  input: object;
}

export interface Usage {
  input_tokens?: number;
  output_tokens?: number;
  cache_read_input_tokens?: number;
  cache_creation_input_tokens?: number;
}

interface ApiError {
  status: number;
  type: string;
  headers: Record<string, string>;
}

type Turn = (string | ToolUse)[] & { usage?: Usage; error?: ApiError };

/** One assistant turn: some words, a tool call, or several of either. */
export type Move = string | ToolUse | Turn;

const turnOf = (move: Move): Turn => (Array.isArray(move) ? move : [move]);

export const use = (name: string, input: object = {}): ToolUse => ({ name, input });
export const plugin = (tool: string, input: object = {}): ToolUse => use(`mcp__plugin_sisyphus_state__${tool}`, input);
export const delegate = (prompt: string, more: object = {}): ToolUse =>
  use('Agent', { description: prompt.slice(0, 30), prompt, ...more });
export const costing = (usage: Usage, move: Move): Move => Object.assign([...turnOf(move)], { usage });

const ERROR_TYPES: Record<number, string> = {
  400: 'invalid_request_error',
  401: 'authentication_error',
  403: 'permission_error',
  429: 'rate_limit_error',
  529: 'overloaded_error',
};

/** Each retry by the host takes the script's next move. With `CLAUDE_CODE_MAX_RETRIES=0` it makes none. */
export const apiError = (
  status: number,
  headers: Record<string, string> = {},
  type = ERROR_TYPES[status] ?? 'api_error',
): Move => Object.assign([], { error: { status, type, headers } });

/** A usage limit that lifts in so many seconds. */
export const rateLimit = (seconds: number): Move =>
  apiError(429, {
    'retry-after': `${seconds}`,
    'anthropic-ratelimit-unified-status': 'rejected',
    'anthropic-ratelimit-unified-representative-claim': 'five_hour',
    'anthropic-ratelimit-unified-reset': `${Math.ceil(Date.now() / 1000) + seconds}`,
  });

const newId = (kind: string) => `${kind}_${crypto.randomUUID().replaceAll('-', '')}`;

export function play(response: ServerResponse, model: string, move: Move): void {
  const blocks = turnOf(move);
  if (blocks.error) {
    const { status, type, headers } = blocks.error;
    response.writeHead(status, { 'content-type': 'application/json', ...headers });
    response.end(JSON.stringify({ type: 'error', error: { type, message: `A scripted ${type}.` } }));
    return;
  }
  const send = (type: string, event: object = {}) =>
    response.write(`event: ${type}\ndata: ${JSON.stringify({ type, ...event })}\n\n`);
  const usage = { input_tokens: 1, output_tokens: 1, ...blocks.usage };
  response.writeHead(200, { 'content-type': 'text/event-stream' });
  send('message_start', {
    message: { id: newId('msg'), type: 'message', role: 'assistant', model, content: [], usage },
  });
  for (const [index, block] of blocks.entries()) {
    const [content_block, delta] =
      typeof block === 'string'
        ? [
            { type: 'text', text: '' },
            { type: 'text_delta', text: block },
          ]
        : [
            { type: 'tool_use', id: newId('toolu'), name: block.name, input: {} },
            { type: 'input_json_delta', partial_json: JSON.stringify(block.input) },
          ];
    send('content_block_start', { index, content_block });
    send('content_block_delta', { index, delta });
    send('content_block_stop', { index });
  }
  const stop_reason = blocks.every((block) => typeof block === 'string') ? 'end_turn' : 'tool_use';
  send('message_delta', { delta: { stop_reason }, usage });
  send('message_stop');
  response.end();
}
