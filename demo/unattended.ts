import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { colour, print, wrap } from '../cli/terminal.ts';
import { startModel } from '../harness/model.ts';
import { Sandbox } from '../harness/sandbox.ts';
import { ROOT } from '../harness/toolchain.ts';
import { PLAN, story } from './unattended-story.ts';

const command = (text: string) => print(`\n${colour.bold(colour.cyan(`$ ${text}`))}`);

/** Gives the run's exit code. */
export async function showUnattended(): Promise<number> {
  print(
    wrap(
      "The model's replies are scripted, so no account is needed and the cost is made up. The rest is real: a Claude Code for each agent, the guards, the tests and the commits, in a scratch copy of demo/sample.",
      0,
      80,
    ),
  );
  const sandbox = new Sandbox({ '.sisyphus/plans/post-details.md': PLAN }, 'empty');
  const model = await startModel(story);
  // Ctrl-C pauses the run, and the scratch copy still has to be removed.
  process.on('SIGINT', () => {});
  try {
    cpSync(join(import.meta.dirname, 'sample'), sandbox.root, { recursive: true });
    sandbox.write({ '.sisyphus/config.json': '{ "worktrees": { "postCreate": { "enabled": false } } }\n' });
    sandbox.commit('Start');
    const cli = async (...args: string[]): Promise<number> => {
      command(`oh-my-claude ${args.join(' ')}`);
      const env = { ...sandbox.env, ...model.env, TERM: process.env.TERM, NO_COLOR: process.env.NO_COLOR };
      const child = spawn(process.execPath, [join(ROOT, 'dist', 'cli.cjs'), ...args], {
        cwd: sandbox.root,
        env,
        stdio: 'inherit',
      });
      return (await once(child, 'close'))[0] ?? 1;
    };
    const code = await cli('run', 'post-details', '--yes');
    if (code !== 0) return code;
    // A terminal was shown the board, in place of these lines.
    if (process.stdout.isTTY) await cli('logs', 'post-details');
    command('git log --reverse --stat main..sisyphus/post-details');
    print(sandbox.git('log', '--reverse', '--stat=80', '--format=%n%h %B', 'main..sisyphus/post-details'));
    return 0;
  } finally {
    await model.finish();
    sandbox.remove();
  }
}
