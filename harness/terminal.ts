import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { type HostOptions, hostArguments } from './host.ts';
import { type Script, startModel } from './model.ts';
import type { Sandbox } from './sandbox.ts';
import { claudeBinary } from './toolchain.ts';

/** Claude Code's terminal UI, under a tmux server of its own, for what only the screen can show. */

export interface TerminalOptions extends Pick<HostOptions, 'plugins' | 'args' | 'env' | 'cwd'> {
  columns?: number;
  rows?: number;
  /** What to wait for in place of the input box, such as the question about trusting the folder. */
  opensWith?: string | RegExp;
}

const INPUT_BOX = /^─+\n❯/m;

export async function startTerminal(sandbox: Sandbox, script: Script, options: TerminalOptions = {}) {
  const { columns = 160, rows = 60, cwd = sandbox.root } = options;
  const model = await startModel(script);
  const env = { ...sandbox.env, ...model.env, TERM: 'xterm-256color', ...options.env };
  const server = ['-u', '-f', '/dev/null', '-S', join(sandbox.base, `tmux-${crypto.randomUUID().slice(0, 8)}`)];
  const tmux = async (...args: string[]) =>
    (await promisify(execFile)('tmux', [...server, ...args], { cwd, env })).stdout;

  /** All that has been shown, with what scrolled away. `colours` keeps the escape codes. */
  const screen = ({ colours = false } = {}) => tmux('capture-pane', '-p', '-J', '-S', '-', ...(colours ? ['-e'] : []));
  /** By tmux's names: `Enter`, `Escape`, `BTab`, `C-c`. */
  const keys = async (...names: string[]) => void (await tmux('send-keys', ...names));

  async function waitFor(wanted: string | RegExp, seconds = 60): Promise<string> {
    const deadline = Date.now() + seconds * 1000;
    for (;;) {
      const shown = await screen();
      if (typeof wanted === 'string' ? shown.includes(wanted) : wanted.test(shown)) return shown;
      if (Date.now() > deadline) throw new Error(`The screen never showed ${wanted}:\n${shown.trimEnd()}`);
      await sleep(150);
    }
  }

  /** Types one line and sends it. An Enter that arrives together with the text would be taken as part of a paste. */
  async function type(line: string): Promise<void> {
    const before = await screen();
    await tmux('send-keys', '-l', '--', line.replace(/;$/, '\\;'));
    for (let tries = 0; tries < 100 && (await screen()) === before; tries++) await sleep(100);
    await sleep(200);
    await keys('Enter');
  }

  /** Answers a dialog. One that has just opened may ignore a key or start over, so each key follows from the screen. */
  async function choose(option: string): Promise<void> {
    let shown = await waitFor(option);
    for (let tries = 0; tries < 60; tries++) {
      await sleep(700);
      const before = shown;
      shown = await tmux('capture-pane', '-p', '-J');
      if (!shown.includes(option)) return;
      if (shown === before) await keys(shown.includes(`❯ ${option}`) ? 'Enter' : 'Down');
    }
    throw new Error(`"${option}" could not be chosen:\n${shown.trimEnd()}`);
  }

  /** The host writes to its home as it exits, so this waits for that. The server ends with its one pane. */
  async function close(): Promise<void> {
    const panePid = () => tmux('display-message', '-p', '#{pane_pid}').then(Number, () => 0);
    const pid = await panePid();
    if (pid) process.kill(pid);
    for (let tries = 0; tries < 100 && (await panePid()); tries++) await sleep(100);
    await tmux('kill-server').catch(() => {});
    await model.finish();
  }

  if (!sandbox.has(join(sandbox.home, '.claude.json'))) sandbox.trust();
  try {
    await tmux('new-session', '-d', '-x', `${columns}`, '-y', `${rows}`, claudeBinary(), ...hostArguments(options));
    await waitFor(options.opensWith ?? INPUT_BOX);
  } catch (error) {
    await close();
    throw error;
  }
  return { model, type, keys, choose, screen, waitFor, close };
}
