import { readSession } from '../core/sessions/session.ts';
import type { StopFacts } from '../core/sessions/stop-rule.ts';
import { type Fields, records, text } from './input.ts';
import { afterLateResults } from './late-results.ts';
import type { Handler } from './reply.ts';

/** A shell, or a monitor that is not one of our checks, may run for ever. Anything else ends and wakes the session. */
const isOpenEnded = (task: Fields) =>
  task.type === 'shell' || (task.type === 'monitor' && !text(task.server).includes('sisyphus'));

function backgroundOf(tasks: Fields[]): StopFacts['background'] {
  const running = tasks.filter(({ status }) => !/^(completed|failed|killed|stopped)$/.test(text(status)));
  // The host lists a teammate as running even when it is idle.
  const others = running.filter(({ type }) => type !== 'teammate');
  if (others.length) return others.every(isOpenEnded) ? 'shell' : 'work';
  return running.length ? 'teammate' : 'nothing';
}

/** The terminal UI shows a block as a hook's problem. Added context continues the turn as well, and is shown calmly. */
const isOnScreen = () => process.env.CLAUDE_CODE_SESSION_ATTENDED === '1' || Boolean(process.env.CLAUDE_JOB_DIR);

const decide: Handler = async ({ actor, payload, disabled }, project) => {
  if (actor.agentId || !readSession(project, actor.session).mode) return undefined;
  const { endTurn } = await import('../core/sessions/stop.ts');
  const reply = await endTurn(project, actor.session, {
    background: backgroundOf(records(payload.background_tasks)),
    planMode: payload.permission_mode === 'plan',
    lastMessage: text(payload.last_assistant_message),
    transcript: text(payload.transcript_path),
  });
  return disabled ? undefined : reply;
};

/** The checks of the last edits are waited for as long as the hook's 30 seconds allow. */
const PATIENCE_MS = 22_000;

export const handler: Handler = async (call, project) => {
  const reply = await afterLateResults(PATIENCE_MS, decide)(call, project);
  return reply?.nudge && isOnScreen() ? { toModel: reply.nudge } : reply;
};
