import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { type HostOptions, hostArguments } from './host.ts';
import { type Script, startModel } from './model.ts';
import type { Sandbox } from './sandbox.ts';
import { claudeBinary } from './toolchain.ts';

/** Background sessions. The host runs them under one service for each home folder, so a sandbox has its own. */

const claude = (sandbox: Sandbox, args: string[], env: Record<string, string> = {}) =>
  promisify(execFile)(claudeBinary(), args, { cwd: sandbox.root, env: { ...sandbox.env, ...env }, timeout: 120_000 });

/** Ends the sandbox's background sessions and their service, which would outlive it. */
export const stopBackground = async (sandbox: Sandbox): Promise<void> =>
  void (await claude(sandbox, ['daemon', 'stop', '--any']).catch(() => {}));

/** `claude --bg PROMPT`. It returns at once, so the caller waits for what the script brings about. */
export async function startBackground(
  sandbox: Sandbox,
  prompt: string,
  script: Script,
  options: Pick<HostOptions, 'plugins' | 'args' | 'env'> = {},
) {
  const model = await startModel(script);
  const close = () => stopBackground(sandbox).then(model.finish);
  sandbox.trust();
  try {
    await claude(sandbox, ['--bg', prompt, ...hostArguments(options)], { ...model.env, ...options.env });
  } catch (error) {
    await close();
    throw error;
  }
  return { model, close };
}
