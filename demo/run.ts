import { execFileSync } from 'node:child_process';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { colour, print, wrap } from '../cli/terminal.ts';
import { type Dialog, startHost } from '../harness/host.ts';
import { Sandbox } from '../harness/sandbox.ts';
import { installToolchain, ROOT } from '../harness/toolchain.ts';
import { narrator } from './narrate.ts';
import { story } from './story.ts';

installToolchain();
if (process.argv[2] === 'unattended') process.exit(await (await import('./unattended.ts')).showUnattended());
const sandbox = new Sandbox({}, 'empty');
const { line, narrate } = narrator(sandbox.root);
const heading = (text: string) => print(`\n${colour.bold(colour.cyan(`── ${text} `.padEnd(80, '─')))}`);
const cli = (...args: string[]) =>
  execFileSync(process.execPath, [join(ROOT, 'dist', 'cli.cjs'), ...args], {
    cwd: sandbox.root,
    env: sandbox.env,
    encoding: 'utf8',
  });

function answer({ tool, reason, input }: Dialog): boolean | object {
  if (tool !== 'AskUserQuestion') {
    line('dialog', reason, colour.yellow);
    line('you', 'Yes');
    return true;
  }
  const [{ question }] = input.questions as [{ question: string }];
  line('dialog', question, colour.yellow);
  line('you', 'enforced');
  return { ...input, answers: { [question]: 'enforced' } };
}

print(
  wrap(
    "The model's replies and the user's answers are scripted, so no account is needed. The rest is real: Claude Code, the plugin, the guards, the files and the tests.",
    0,
    80,
  ),
);
try {
  heading('Install into a scratch copy of demo/sample');
  cpSync(join(import.meta.dirname, 'sample'), sandbox.root, { recursive: true });
  sandbox.commit('Start');
  sandbox.trust();
  print(cli('install', '--project', '.').split('\nStart claude')[0]);

  const host = await startHost(sandbox, narrate(story(sandbox.path)), {
    plugins: [],
    args: ['--permission-mode=acceptEdits'],
    answer,
    onMessage: (text) => line('plugin', text, colour.green),
  });
  const steps = {
    Interview: '@plan clean slugs and a reading time for posts',
    Plan: 'Make it a plan',
    Run: '/start-work',
  };
  try {
    for (const [title, prompt] of Object.entries(steps)) {
      heading(title);
      line('you', prompt);
      await host.type(prompt);
    }
  } finally {
    await host.close();
  }

  heading('oh-my-claude status');
  print(cli('status'));
  const [{ state, tasks }] = JSON.parse(cli('status', '--json')).plans;
  if (state !== 'complete' || tasks.some(({ proof }: { proof?: string }) => proof !== 'proven'))
    throw new Error('The run did not end proven.');
} finally {
  sandbox.remove();
}
