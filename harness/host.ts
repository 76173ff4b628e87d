import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { type Script, startModel } from './model.ts';
import type { Sandbox } from './sandbox.ts';
import { claudeBinary, ROOT } from './toolchain.ts';

/** The real Claude Code, driven over its streaming protocol the way a user would drive it: prompts, answers and Esc. */

export interface Dialog {
  tool: string;
  reason: string;
  input: Record<string, unknown>;
}

export interface HostOptions {
  /** Plugin folders to load. By default this checkout; an empty list leaves only what is installed. */
  plugins?: string[];
  args?: string[];
  env?: Record<string, string>;
  cwd?: string;
  /** The user's answer to a permission dialog: no, yes, or yes with changed input. By default, no. */
  answer?(dialog: Dialog): boolean | object;
  /** Reporting them takes the host time, so a benchmark turns it off. */
  hookEvents?: false;
  onMessage?(text: string): void;
}

// biome-ignore lint/suspicious/noExplicitAny: the host's events are many, and only a few fields are read
type HostEvent = Record<string, any>;

/** The plugin, and unless `args` names a permission mode, leave to edit and to run commands and the plugin's tools. */
export function hostArguments({ plugins = [ROOT], args = [] }: Pick<HostOptions, 'plugins' | 'args'>): string[] {
  const permissions = ['--permission-mode=acceptEdits', '--allowedTools=Bash,mcp__plugin_sisyphus_state__*'];
  return [
    ...plugins.flatMap((folder) => ['--plugin-dir', folder]),
    ...(args.some((arg) => arg.startsWith('--permission-mode')) ? [] : permissions),
    ...args,
  ];
}

export async function startHost(sandbox: Sandbox, script: Script, options: HostOptions = {}) {
  const model = await startModel(script);
  const protocol = [
    '--print',
    '--verbose',
    '--input-format=stream-json',
    '--output-format=stream-json',
    ...(options.hookEvents === false ? [] : ['--include-hook-events']),
    '--permission-prompt-tool=stdio',
  ];
  const child = spawn(claudeBinary(), [...protocol, ...hostArguments(options)], {
    cwd: options.cwd ?? sandbox.root,
    env: { ...sandbox.env, ...model.env, CLAUDE_CODE_EMIT_SESSION_STATE_EVENTS: '1', ...options.env },
    timeout: 300_000,
  });
  const closed = once(child, 'close');
  const send = (message: object) => child.stdin.write(`${JSON.stringify(message)}\n`);
  const events: HostEvent[] = [];
  const dialogs: Dialog[] = [];
  const messages: string[] = [];
  let stderr = '';
  let wake = () => {};
  child.stderr.on('data', (chunk) => (stderr += chunk));
  child.stdin.on('error', () => {});

  function answer({ request_id, request }: HostEvent): void {
    const dialog = { tool: request.tool_name, reason: request.decision_reason ?? '', input: request.input };
    dialogs.push(dialog);
    const yes = options.answer?.(dialog) ?? false;
    const response = yes
      ? { behavior: 'allow', updatedInput: yes === true ? request.input : yes }
      : { behavior: 'deny', message: 'The user said no.' };
    send({ type: 'control_response', response: { subtype: 'success', request_id, response } });
  }

  createInterface(child.stdout).on('line', (line) => {
    const event: HostEvent = JSON.parse(line);
    events.push(event);
    if (event.type === 'control_request') answer(event);
    const message =
      event.subtype === 'hook_response' && event.output?.startsWith('{') && JSON.parse(event.output).systemMessage;
    if (message) {
      messages.push(message);
      options.onMessage?.(message);
    }
    if (event.subtype === 'session_state_changed' && event.state === 'idle') wake();
  });

  return {
    model,
    events,
    dialogs,
    /** What hooks told the user. */
    messages,
    pid: child.pid,
    sessionId: (): string => events.findLast((event) => event.session_id)?.session_id,
    /** Types a prompt, and waits until Claude and its background workers have gone quiet. */
    async type(prompt: string): Promise<void> {
      const idle = new Promise<'idle'>((resolve) => (wake = () => resolve('idle')));
      send({ type: 'user', message: { role: 'user', content: prompt } });
      if ((await Promise.race([idle, closed])) !== 'idle')
        throw new Error(`Claude Code ended during "${prompt}". ${stderr}`);
    },
    pressEsc: (): void =>
      void send({ type: 'control_request', request_id: crypto.randomUUID(), request: { subtype: 'interrupt' } }),
    async close(): Promise<void> {
      child.stdin.end();
      await closed;
      await model.finish();
    },
  };
}

/** A whole session: each prompt in turn, then the end. */
export async function runHost(sandbox: Sandbox, prompts: string | string[], script: Script, options?: HostOptions) {
  const host = await startHost(sandbox, script, options);
  try {
    for (const prompt of [prompts].flat()) await host.type(prompt);
  } finally {
    await host.close();
  }
  return host;
}
