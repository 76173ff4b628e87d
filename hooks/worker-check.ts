import { Refusal } from '../core/errors.ts';
import type { Project } from '../core/project.ts';
import { noteOnWorker } from '../core/runs/delegate.ts';
import { checkAtStop } from '../core/runs/results.ts';
import { countTokens } from '../core/runs/spending.ts';
import { startingCall } from '../core/runs/transcript.ts';
import { describeSendBack } from '../core/wording/tasks.ts';
import { type HookInput, text } from './input.ts';
import type { Reply } from './reply.ts';

/** The host fails a worker that spends ten minutes in this hook. What is left over is run by `boulder_update`. */
const PATIENCE_MS = 300_000;

export async function beforeWorkerStops(
  { actor, payload, signal }: HookInput,
  project: Project,
  plan: string,
  workerId: string,
): Promise<Reply> {
  const transcript = text(payload.agent_transcript_path);
  await noteOnWorker(project, plan, { call: startingCall(transcript) }, { is: 'launched', workerId });
  await countTokens(project, plan, workerId, transcript);
  const impatience = new AbortController();
  const timer = setTimeout(() => impatience.abort(), PATIENCE_MS);
  signal?.addEventListener('abort', () => impatience.abort());
  const caller = {
    session: actor.session,
    unattended: payload.permission_mode === 'bypassPermissions',
    signal: impatience.signal,
  };
  try {
    const outcome = await checkAtStop(project, caller, plan, workerId, text(payload.last_assistant_message));
    // The host gives the worker a block's reason twice, so the long part goes beside it.
    return outcome
      ? { nudge: 'Do not stop yet. The note beside this says why.', toModel: describeSendBack(outcome) }
      : {};
  } catch (error) {
    // `boulder_update` will meet the same obstacle, and can speak to the orchestrator.
    if (error instanceof Refusal || impatience.signal.aborted) return {};
    throw error;
  } finally {
    clearTimeout(timer);
  }
}
