import { type ChildProcess, execFile, spawn } from 'node:child_process';
import { promisify } from 'node:util';

export interface ProcessOptions {
  cwd: string;
  timeoutMs: number;
  env?: NodeJS.ProcessEnv;
  /** Without it, stdin is closed. */
  input?: string;
  signal?: AbortSignal;
  /** How many bytes of output to keep, at its start and again at its end. */
  keep?: number;
  onOutput?: (chunk: Buffer) => void;
}

export interface Finished {
  ending: 'exit' | 'timeout' | 'cancelled';
  /** Null if a signal ended it. */
  exitCode: number | null;
  durationMs: number;
  /** Both streams together. For a short output, `head` and `tail` are each all of it. */
  head: string;
  tail: string;
  /** There was more output than `tail` holds. */
  truncated: boolean;
}

const WINDOWS = process.platform === 'win32';
const run = promisify(execFile);

/** Waits on a pipe from us and kills its process group when that closes, as it does even if we are killed outright. */
const WATCHDOG = '( (read _ <&3; kill -s KILL 0) >/dev/null 2>&1 & ); exec "$@" 3<&-';

function start([program = '', ...args]: string[], { cwd, env, input }: ProcessOptions): ChildProcess {
  const common = { cwd, env: { ...process.env, ...env }, windowsHide: true };
  const stdin = input === undefined ? 'ignore' : 'pipe';
  if (!WINDOWS) {
    return spawn('/bin/sh', ['-c', WATCHDOG, 'sh', program, ...args], {
      ...common,
      detached: true,
      stdio: [stdin, 'pipe', 'pipe', 'pipe'],
    });
  }
  const shell = /\.(cmd|bat)$/i.test(program);
  return spawn(shell ? `"${program}"` : program, args, {
    ...common,
    shell,
    stdio: [stdin, 'pipe', 'pipe'],
  });
}

/** Every process below `root`, those that left its group included. */
async function descendants(root: number): Promise<number[]> {
  const { stdout } = await run('ps', ['-A', '-o', 'pid=', '-o', 'ppid=']).catch(() => ({ stdout: '' }));
  const pairs = stdout.split('\n').map((row) => row.trim().split(/\s+/).map(Number));
  const found = new Set([root]);
  for (const parent of found) for (const [pid, ppid] of pairs) if (pid && ppid === parent) found.add(pid);
  return [...found];
}

export function signalQuietly(pid: number, signal: NodeJS.Signals): void {
  try {
    process.kill(pid, signal);
  } catch {
    // It has ended already, or leads no group.
  }
}

function signalGroups(pids: number[], signal: NodeJS.Signals): void {
  for (const target of pids.flatMap((pid) => [-pid, pid])) signalQuietly(target, signal);
}

async function endTree(pid: number, exited: Promise<unknown>): Promise<void> {
  if (WINDOWS) return void (await run('taskkill', ['/pid', `${pid}`, '/t', '/f']).catch(() => {}));
  const tree = await descendants(pid);
  signalGroups(tree, 'SIGTERM');
  await within(1000, exited);
  signalGroups(tree, 'SIGKILL');
}

/** What the event gives, or nothing once the time is up. */
export function within<T>(ms: number, event: Promise<T>): Promise<T | undefined> {
  let timer: NodeJS.Timeout | undefined;
  const expired = new Promise<undefined>((expire) => (timer = setTimeout(() => expire(undefined), ms)));
  return Promise.race([event, expired]).finally(() => clearTimeout(timer));
}

function collectOutput(child: ChildProcess, keep: number): () => Pick<Finished, 'head' | 'tail' | 'truncated'> {
  const head: Buffer[] = [];
  const tail: Buffer[] = [];
  let [total, tailBytes] = [0, 0];
  const take = (chunk: Buffer) => {
    if (total < keep) head.push(chunk);
    total += chunk.length;
    tail.push(chunk);
    tailBytes += chunk.length;
    while (tailBytes - (tail[0]?.length ?? 0) >= keep) tailBytes -= tail.shift()?.length ?? 0;
  };
  child.stdout?.on('data', take);
  child.stderr?.on('data', take);
  return () => ({
    head: Buffer.concat(head).toString(),
    tail: Buffer.concat(tail).toString(),
    truncated: total > tailBytes,
  });
}

/** Runs a program with bounded time and memory. However it ends, nothing that it started is left running. */
export async function runProcess(argv: string[], options: ProcessOptions): Promise<Finished> {
  const started = performance.now();
  const child = start(argv, options);
  const output = collectOutput(child, options.keep ?? 128 * 1024);
  if (options.onOutput) for (const stream of [child.stdout, child.stderr]) stream?.on('data', options.onOutput);
  child.stdin?.on('error', () => {}).end(options.input);
  child.stdio[3]?.on('error', () => {});
  const closed = new Promise((resolve) => child.once('close', resolve));
  const exited = new Promise<number | null>((resolve, reject) => child.once('exit', resolve).once('error', reject));

  let ending: Finished['ending'] = 'exit';
  let stopping: Promise<void> | undefined;
  const stop = (why: Finished['ending']) => {
    if (stopping || !child.pid) return;
    ending = why;
    stopping = endTree(child.pid, exited);
  };
  const cancel = () => stop('cancelled');
  const timer = setTimeout(stop, options.timeoutMs, 'timeout');
  options.signal?.addEventListener('abort', cancel);
  if (options.signal?.aborted) cancel();
  try {
    const exitCode = await exited;
    const durationMs = Math.round(performance.now() - started);
    clearTimeout(timer);
    await stopping;
    if (!WINDOWS && child.pid) signalGroups([child.pid], 'SIGKILL');
    // A daemon that escaped may hold the pipes open for ever.
    await within(1000, closed);
    return { ending, exitCode, durationMs, ...output() };
  } finally {
    clearTimeout(timer);
    options.signal?.removeEventListener('abort', cancel);
    for (const stream of child.stdio) stream?.destroy();
  }
}
