import type { Usage } from '../runs/usage.ts';
import { within } from '../system/process.ts';
import type { Launch } from './claude.ts';
import { whyUnguarded } from './guarded.ts';
import {
  costIn,
  type Denial,
  denialOf,
  type HostEvent,
  hopelessErrorIn,
  lacksAgent,
  logRowsOf,
  objectIn,
  outageIn,
  textIn,
  usageOf,
  waitIn,
} from './host-events.ts';
import { connect } from './wire.ts';

/** An agent that stays in its process from one turn to the next, so that it can be sent back or steered. */

/** `lost` is an API error or a dead process, and says nothing of the work. */
export type Turn =
  { kind: 'ended'; text: string; answer?: unknown } | { kind: 'lost'; why: string; lacksModel?: boolean };

export interface Listener {
  log(row: string): void;
  warning(line: string): void;
  denied(denial: Denial): void;
  /** With no time, the wait is over. */
  waiting(until?: string): void;
  outage(words: string): void;
  /** `goesOn` if another request is about to follow. */
  cost(usd: number, goesOn: boolean): void;
  /** No agent can work until the user has put this right. */
  hopeless(why: string): void;
}

export interface Conversation {
  say(text: string): Promise<Turn>;
  /** Adds a message to the turn that is under way. False if there is none. */
  interject(text: string): boolean;
  usage(): Usage | undefined;
  close(): Promise<void>;
}

/** Longer than any command or reply that the host allows. */
const SILENCE_MS = 45 * 60_000;

/** A message that one of the user's hooks has turned away is never taken up. */
const NEXT_TURN_MS = 60_000;

const NOBODY =
  'This run is unattended, so nobody can approve that. Do without it if you can, and otherwise say in your report what you need.';

function turnIn({ is_error, subtype, result, errors, structured_output, api_error_status }: HostEvent): Turn {
  if (!is_error || subtype === 'error_max_turns' || subtype === 'error_max_structured_output_retries')
    return { kind: 'ended', text: textIn(result), answer: structured_output };
  return {
    kind: 'lost',
    why: textIn(result) || [errors ?? subtype].flat().join(' '),
    lacksModel: api_error_status === 404,
  };
}

export function converse(launch: Launch, listener: Listener): Conversation {
  /** The host repeats each message as it takes it up. A turn that ends before then is followed by another. */
  const unheard = new Set<unknown>();
  let turn: { end(turn: Turn): void; over: Promise<Turn> } | undefined;
  let usage: Usage | undefined;
  let silence: NodeJS.Timeout | undefined;
  let closing: Promise<void> | undefined;

  function expectWordWithin(ms: number, otherwise: Turn = { kind: 'lost', why: 'Claude Code went silent.' }): void {
    clearTimeout(silence);
    silence = setTimeout(() => turn?.end(otherwise), ms).unref();
  }

  function refuse({ request_id, request }: HostEvent): void {
    const isPermission = objectIn(request).subtype === 'can_use_tool';
    if (isPermission) listener.denied(denialOf(objectIn(request)));
    const answer = isPermission
      ? { subtype: 'success', response: { behavior: 'deny', message: NOBODY } }
      : { subtype: 'error', error: NOBODY };
    wire.send({ type: 'control_response', response: { request_id, ...answer } });
  }

  function hear(event: HostEvent): void {
    expectWordWithin(SILENCE_MS + Math.min(Number(event.retry_delay_ms) || 0, 8 * 86_400_000));
    const hopeless = hopelessErrorIn(event);
    if (hopeless) listener.hopeless(hopeless);
    for (const row of logRowsOf(event)) listener.log(row);
    if (lacksAgent(event, launch.agentType))
      listener.warning(`Claude Code has no agent "${launch.agentType}" in ${launch.folder}, and works without it.`);
    if (event.type === 'control_request') refuse(event);
    if (event.type === 'assistant') listener.waiting();
    if (event.subtype === 'api_retry') {
      listener.log(`The API answered ${event.error_status ?? 'nothing'} (${event.error}). Claude Code tries again.`);
      listener.waiting(waitIn(event));
      const outage = outageIn(event);
      if (outage) listener.outage(outage);
    }
    if (event.type === 'user' && !unheard.delete(event.uuid) && launch.budgetUsd !== undefined && !closing)
      void wire.ask('get_session_cost').then((answer) => answer && listener.cost(costIn(answer), Boolean(turn)));
    if (event.type !== 'result') return;
    usage = usageOf(event);
    listener.cost(usage.costUsd ?? 0, event.subtype === 'error_max_budget_usd');
    if (event.is_error || !unheard.size) turn?.end(turnIn(event));
    else expectWordWithin(NEXT_TURN_MS, turnIn(event));
  }

  const wire = connect(launch, hear, (line) => listener.warning(`Claude Code says: ${line}`));
  const unguarded = whyUnguarded(wire);

  function send(content: string): void {
    const uuid = crypto.randomUUID();
    unheard.add(uuid);
    wire.send({ type: 'user', uuid, message: { role: 'user', content } });
  }

  return {
    usage: () => usage,
    async say(text) {
      const why = await unguarded;
      if (why && !closing) listener.hopeless(`No agent was started, since the guards would be off. ${why}`);
      if (why || closing) return { kind: 'lost', why: why ?? 'It was stopped.' };
      let end: (turn: Turn) => void = () => {};
      const over = new Promise<Turn>((resolve) => {
        end = (how) => {
          turn = undefined;
          resolve(how);
        };
        void wire.ended.then((why) => resolve({ kind: 'lost', why }));
      });
      turn = { end, over };
      expectWordWithin(SILENCE_MS);
      send(text);
      return over;
    },
    interject(text) {
      if (turn) send(text);
      return Boolean(turn);
    },
    close() {
      closing ??= (async () => {
        if (turn) {
          // An interrupted turn still reports its cost.
          void wire.ask('interrupt');
          await within(3000, turn.over);
          turn?.end({ kind: 'lost', why: 'It was stopped.' });
        }
        await wire.end();
        clearTimeout(silence);
        listener.waiting();
      })();
      return closing;
    },
  };
}
