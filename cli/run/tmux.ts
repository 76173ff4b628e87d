import { spawnSync } from 'node:child_process';
import { Refusal } from '../../core/errors.ts';
import type { Project } from '../../core/project.ts';
import { idAsName } from '../../core/storage/names.ts';
import { which } from '../../core/system/which.ts';
import { digest, oneLine } from '../../core/text/format.ts';
import { canAsk, print } from '../terminal.ts';
import { self } from './detach.ts';

/**
 * A tmux session only watches a run. The driver is not in it, since a tmux server that is running already has an
 * environment of its own, and with that another sign-in and PATH.
 */

export function requireTmux(): void {
  if (!which('tmux')) throw new Refusal('There is no "tmux" on the PATH, so nothing was started. Use --detach.');
}

const sessionOf = ({ root }: Project, plan: string) =>
  `omc-${idAsName(plan).slice(0, 30)}-${digest(root + plan).slice(-4)}`;

/** tmux takes an argument that ends in a semicolon for the end of a command. */
const tmux = (...args: string[]) =>
  spawnSync(
    'tmux',
    args.map((arg) => arg.replace(/;$/, '\\;')),
    { encoding: 'utf8' },
  );

const hasSession = (session: string) => tmux('has-session', '-t', `=${session}`).status === 0;

/** False if the plan has no session, or this is no place to open one from. */
export function enterSession(project: Project, plan: string): boolean {
  const session = sessionOf(project, plan);
  if (process.env.TMUX || !canAsk() || !hasSession(session)) return false;
  return spawnSync('tmux', ['attach-session', '-t', `=${session}`], { stdio: 'inherit' }).status === 0;
}

export async function openSession(project: Project, plan: string): Promise<void> {
  const session = sessionOf(project, plan);
  const window = `=${session}:`;
  // A folder is read as a format, in which "#" starts a variable or a command.
  const inRoot = ['-c', project.root.replaceAll('#', '##')];
  // When a view ends, its last screen stays, above a shell.
  const view = (...args: string[]) => [
    '/bin/sh',
    '-c',
    '"$@"; exec "${SHELL:-/bin/sh}"',
    'sh',
    ...self(),
    ...args,
    '--',
    plan,
  ];
  // The session of an earlier run may hold a shell that is in use, so it gets a new window.
  const open = hasSession(session)
    ? ['new-window', '-t', window]
    : ['new-session', '-d', '-s', session, '-x', '160', '-y', '48'];
  const commands = [
    [...open, ...inRoot, ...view('attach')],
    ['split-window', '-v', '-t', window, ...inRoot, ...view('logs', '--follow')],
    ['split-window', '-h', '-t', window, ...inRoot],
  ];
  for (const command of commands) {
    const { status, stderr } = tmux(...command);
    if (status !== 0) throw new Refusal(`The run goes on, but tmux failed: ${oneLine(stderr)}`);
  }
  if (!enterSession(project, plan))
    print(`  Its tmux session: tmux ${process.env.TMUX ? 'switch-client' : 'attach'} -t ${session}`);
}
