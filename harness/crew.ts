import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import type { Heard, Part, Script } from './model.ts';
import { type ToolUse, use } from './moves.ts';
import type { Sandbox } from './sandbox.ts';
import { ROOT } from './toolchain.ts';

/** `oh-my-claude run` against a scripted model, in which each agent is a `claude -p` of its own. */

export type Role = 'worker' | 'reviewer' | 'oracle';
type Parts = Partial<Record<Role, (hire: Hire) => Part>> & Pick<Script, 'subagent'>;

/** A new agent's first request, and what its prompt says. */
export interface Hire extends Heard {
  task: string;
  /** The turn that writes these files in the run's folder. */
  write(files: Record<string, string>): ToolUse[];
  folder: string;
}

export const roleOf = ({ system }: Heard): Role =>
  system.includes('You are Oracle') ? 'oracle' : system.includes('You review work') ? 'reviewer' : 'worker';

export const taskOf = ({ conversation }: Heard): string => /(?:\[task|## Task) ([\w.]+)/.exec(conversation)?.[1] ?? '';

export const approve = (reason = 'It does what the task asks.'): ToolUse =>
  use('StructuredOutput', { verdict: 'approve', reason });
export const reject = (reason: string): ToolUse => use('StructuredOutput', { verdict: 'reject', reason });

function* approving(): Part {
  yield approve();
}

/** A reviewer that has no part approves. */
export function crew(parts: Parts): Script {
  return {
    subagent: parts.subagent,
    eachSession: true,
    async *lead(first) {
      const folder = /^- Work in (.+?)\.(?: It is a git worktree.*)?$/m.exec(first.text)?.[1] ?? '';
      const write = (files: Record<string, string>) =>
        Object.entries(files).map(([file, content]) => use('Write', { file_path: join(folder, file), content }));
      const part = { reviewer: approving, ...parts }[roleOf(first)];
      if (part) yield* part({ ...first, task: taskOf(first), folder, write });
    },
  };
}

/** The command line, in a process group of its own as in a terminal. It must not block, or the model could not answer. */
export function startCli(
  sandbox: Sandbox,
  args: string[],
  env: Record<string, string> = {},
  entry = join(ROOT, 'dist', 'cli.cjs'),
) {
  const child = spawn(process.execPath, [entry, ...args], {
    cwd: sandbox.root,
    env: { ...sandbox.env, ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
    detached: true,
  });
  let text = '';
  for (const stream of [child.stdout, child.stderr]) stream.setEncoding('utf8').on('data', (chunk) => (text += chunk));
  const result = once(child, 'close').then(([code]) => ({ code: code as number | null, text }));
  return { child, result, printed: () => text };
}
