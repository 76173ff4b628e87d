import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { Refusal } from '../errors.ts';
import { AGENT_VARIABLE, asVariable, type Hired } from '../runs/driver.ts';
import { pluginPath } from '../storage/places.ts';
import { signalQuietly, within } from '../system/process.ts';
import { which } from '../system/which.ts';

/** One `claude -p` process: how it is started, and how it is made to end. */

export interface Launch extends Hired {
  model?: string;
  effort?: string;
  folder: string;
  /** A file of settings to add to the user's own. */
  settings: string;
  onlyReads: boolean;
  schema?: object;
  budgetUsd?: number;
}

export function findClaude(): string {
  const program = which('claude');
  if (program) return program;
  throw new Refusal('There is no "claude" on the PATH, so nothing was started. Install Claude Code, and sign in.');
}

/** The agent is checked after this many requests in a row, even if it would go on. */
const MAX_TURNS = 400;

/** These wait for a person, outlast a turn, or would take the work out of the checks' sight. */
const USELESS_ALONE =
  'AskUserQuestion,EnterPlanMode,ExitPlanMode,EnterWorktree,ExitWorktree,Workflow,Monitor,ScheduleWakeup,CronCreate,CronDelete,CronList,ListAgents,SendMessage';

function argumentsFor({ agentId, agentType, model, effort, settings, onlyReads, schema, budgetUsd }: Launch): string[] {
  const options = {
    'input-format': 'stream-json',
    'output-format': 'stream-json',
    'permission-prompt-tool': 'stdio',
    'permission-mode': 'acceptEdits',
    // A plugin that is named here hides every installed copy, so it loads once whatever is installed.
    'plugin-dir': pluginPath(),
    'session-id': agentId,
    agent: agentType,
    model,
    effort,
    settings,
    ...(onlyReads ? { tools: 'Read,Bash,ToolSearch' } : { 'disallowed-tools': USELESS_ALONE }),
    'json-schema': schema && JSON.stringify(schema),
    'max-turns': MAX_TURNS,
    'max-budget-usd': budgetUsd?.toFixed(6),
  };
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  return ['--print', '--verbose', '--replay-user-messages', ...given.map(([name, value]) => `--${name}=${value}`)];
}

/** What a Claude session around the driver has said of itself, and a waiver that was meant for the driver alone. */
const NOT_INHERITED =
  /^(?:CLAUDECODE|CLAUDE_(?:PID|PROJECT_DIR|JOB_DIR|CODE_(?:ENTRYPOINT|SESSION_ID|SESSION_ATTENDED|CHILD_SESSION))|OH_MY_CLAUDE_APPROVE)$/;

const environmentFor = (launch: Launch): NodeJS.ProcessEnv => ({
  CLAUDE_CODE_RETRY_WATCHDOG: '1',
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !NOT_INHERITED.test(name))),
  // Work in the background would go on changing files while they are being checked.
  CLAUDE_CODE_DISABLE_BACKGROUND_TASKS: '1',
  [AGENT_VARIABLE]: asVariable(launch),
});

/**
 * Ends the process group when the driver's pipe closes, as it does if the driver is killed outright.
 * SIGTERM comes first, since only the host can end its Bash commands, which have groups of their own.
 */
const TETHER =
  '( (trap "" TERM; read _ <&3; kill -s TERM 0; sleep 3; kill -s KILL 0) >/dev/null 2>&1 & ); exec "$@" 3<&-';

const WINDOWS = process.platform === 'win32';

export function startClaude(launch: Launch): ChildProcessWithoutNullStreams {
  const [program, args] = [findClaude(), argumentsFor(launch)];
  const options = { cwd: launch.folder, env: environmentFor(launch), windowsHide: true };
  if (WINDOWS) return spawn(program, args, options);
  const stdio = Array<'pipe'>(4).fill('pipe');
  const child = spawn('/bin/sh', ['-c', TETHER, 'sh', program, ...args], { ...options, detached: true, stdio });
  child.stdio[3]?.on('error', () => {});
  return child as ChildProcessWithoutNullStreams;
}

/** Lets it finish by itself, then asks, then insists. */
export async function endClaude(child: ChildProcessWithoutNullStreams, exited: Promise<unknown>): Promise<void> {
  child.stdin.end();
  await within(3000, exited);
  child.kill('SIGTERM');
  await within(3000, exited);
  if (child.pid && !WINDOWS) signalQuietly(-child.pid, 'SIGKILL');
  for (const stream of child.stdio) stream?.destroy();
}
