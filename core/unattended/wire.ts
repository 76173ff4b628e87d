import { createInterface } from 'node:readline';
import { parseJson } from '../storage/document.ts';
import { within } from '../system/process.ts';
import { oneLine, tail } from '../text/format.ts';
import { endClaude, type Launch, startClaude } from './claude.ts';
import { type HostEvent, objectIn } from './host-events.ts';

/** The streaming protocol of `claude -p`: a JSON object on each line, both ways. */

export interface Wire {
  send(message: object): void;
  /** A question for the host itself, which costs no request. Nothing if it does not know the question, or has ended. */
  ask(subtype: string): Promise<HostEvent | undefined>;
  /** Settles with the process's last words. */
  ended: Promise<string>;
  end(): Promise<void>;
}

const ANSWER_MS = 120_000;

export function connect(launch: Launch, onEvent: (event: HostEvent) => void, onWarning: (line: string) => void): Wire {
  const child = startClaude(launch);
  const questions = new Map<unknown, (answer?: HostEvent) => void>();
  let lastWords = '';
  const exited = new Promise<unknown>((resolve) => {
    child.once('exit', (code, signal) => resolve(signal ?? `exit code ${code}`));
    child.on('error', ({ message }) => resolve(message));
  });
  const outputs = [child.stdout, child.stderr].map((input) => createInterface({ input }));
  const drained = Promise.all(outputs.map((output) => new Promise((resolve) => output.once('close', resolve))));
  const ended = exited.then(async (how) => {
    await within(1000, drained);
    return `Claude Code ended (${how}). ${oneLine(lastWords)}`.trim();
  });
  child.stdin.on('error', () => {});
  outputs[0]?.on('line', (line) => {
    const event = objectIn(parseJson(line));
    if (event.type !== 'control_response') return onEvent(event);
    const { request_id, subtype, response } = objectIn(event.response);
    questions.get(request_id)?.(subtype === 'success' ? objectIn(response) : undefined);
  });
  outputs[1]?.on('line', (line) => {
    lastWords = tail(`${lastWords} ${line}`, 600);
    if (line.trim()) onWarning(line);
  });
  const send = (message: object) => void child.stdin.write(`${JSON.stringify(message)}\n`);
  return {
    send,
    ended,
    end: () => endClaude(child, exited),
    async ask(subtype) {
      const request_id = crypto.randomUUID();
      const answer = new Promise<HostEvent | undefined>((resolve) => questions.set(request_id, resolve));
      send({ type: 'control_request', request_id, request: { subtype } });
      const first = await within(ANSWER_MS, Promise.race([answer, ended]));
      questions.delete(request_id);
      return typeof first === 'object' ? objectIn(first) : undefined;
    },
  };
}
