import { createServer, type IncomingHttpHeaders } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';
import { type Move, play } from './moves.ts';

export * from './moves.ts';

/** A Messages API on loopback whose replies come from a script. It proves the plumbing, not a model's judgment. */

/** A request from the host, as the script sees it. */
export interface Heard {
  /** Everything since the model last spoke: tool results, prompts, and what hooks added. */
  text: string;
  /** The whole conversation so far, as text. */
  conversation: string;
  /** The tool results alone. */
  results: { text: string; isError: boolean }[];
  model: string;
  effort?: string;
  system: string;
  tools: string[];
  /** The size of the system prompt, tools and messages, as JSON. */
  characters: number;
  /** Absent for the main thread. */
  agent?: string;
  session: string;
  at: number;
}

/** Each `yield` is a turn, and gives back what the host says next. */
export type Part = Generator<Move, void, Heard> | AsyncGenerator<Move, void, Heard>;

export interface Script {
  lead(first: Heard): Part;
  subagent?(first: Heard): Part;
  /** For several processes that share the model: `lead` is played anew for each session. */
  eachSession?: boolean;
}

type Content = string | { type: string; text?: string; content?: Content; is_error?: boolean }[];
interface Body {
  model: string;
  system?: Content;
  tools?: { name: string }[];
  messages: { role: string; content: Content }[];
  output_config?: { effort?: string };
}

const flatten = (content: Content = ''): string =>
  typeof content === 'string' ? content : content.map((block) => block.text ?? flatten(block.content)).join('\n');

function hear({ model, system, tools = [], messages, output_config }: Body, headers: IncomingHttpHeaders): Heard {
  const fresh = messages.slice(messages.findLastIndex(({ role }) => role === 'assistant') + 1);
  const blocks = fresh.flatMap(({ content }) => (typeof content === 'string' ? [] : content));
  return {
    text: fresh.map(({ content }) => flatten(content)).join('\n'),
    conversation: messages.map(({ content }) => flatten(content)).join('\n'),
    results: blocks
      .filter(({ type }) => type === 'tool_result')
      .map((block) => ({ text: flatten(block.content), isError: block.is_error === true })),
    model,
    effort: output_config?.effort,
    system: flatten(system),
    tools: tools.map(({ name }) => name),
    characters: JSON.stringify([system, tools, messages]).length,
    agent: headers['x-claude-code-agent-id']?.toString(),
    session: String(headers['x-claude-code-session-id']),
    at: performance.now(),
  };
}

export interface Model {
  url: string;
  /** What points the host at this model. */
  env: Record<string, string>;
  heard: Heard[];
  /** The host's requests for a summary of the conversation. */
  compactions: Heard[];
  /** Throws what a script threw, or says that the lead's part was not played to its end. */
  finish(): Promise<void>;
}

const LEAD = 'lead';

export async function startModel(script: Script): Promise<Model> {
  const heard: Heard[] = [];
  const compactions: Heard[] = [];
  const parts = new Map<string, Part>();
  const failures: unknown[] = [];
  let lastLeadMove: Move | undefined;

  async function reply(request: Heard): Promise<Move> {
    // The host also asks for titles and suggestions, which are no part of the conversation.
    if (!request.tools.length || request.text.includes('[SUGGESTION MODE')) return 'Untitled';
    if (/create a detailed summary of (the|this) conversation/.test(request.text)) {
      compactions.push(request);
      return '<summary>Some work was done.</summary>';
    }
    heard.push(request);
    const speaker = request.agent ?? (script.eachSession ? request.session : LEAD);
    const part = parts.get(speaker) ?? (request.agent ? script.subagent?.(request) : script.lead(request));
    if (part) parts.set(speaker, part);
    const move = (await part?.next(request))?.value ?? 'Done.';
    if (!request.agent) lastLeadMove = move;
    return move;
  }

  const server = createServer(async (request, response) => {
    if (request.url?.split('?')[0] !== '/v1/messages') return void response.end('{"input_tokens":1}');
    try {
      const body = (await json(request)) as Body;
      play(response, body.model, await reply(hear(body, request.headers)));
    } catch (error) {
      failures.push(error);
      play(response, 'none', 'The script failed.');
    }
  });
  await new Promise<void>((listening) => server.listen(0, '127.0.0.1', listening));
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return {
    url,
    env: { ANTHROPIC_BASE_URL: url, ANTHROPIC_API_KEY: 'dummy', ENABLE_TOOL_SEARCH: 'true' },
    heard,
    compactions,
    async finish() {
      server.close().closeAllConnections();
      if (failures.length) throw failures[0];
      // A part that is left waiting would have its later assertions silently skipped.
      const lead = parts.get(LEAD);
      if (lead && !(await lead.next(undefined as never)).done)
        throw new Error(`The host stopped early, after: ${JSON.stringify(lastLeadMove)}`);
    },
  };
}
