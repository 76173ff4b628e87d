import { isMachineMade, readCommand, typedIn } from '../core/sessions/keywords.ts';
import { hearPrompt } from '../core/sessions/prompts.ts';
import { noteInRun, readSession } from '../core/sessions/session.ts';
import { text } from './input.ts';
import type { Handler } from './reply.ts';

export const handler: Handler = async (call, project) => {
  const {
    actor: { session, agentId },
    payload,
    disabled,
  } = call;
  const whole = text(payload.prompt);
  const { mode, notice, dismissed } = readSession(project, session);
  if (agentId || (disabled && !(mode && readCommand(whole)?.kind === 'cancel'))) return undefined;
  if (isMachineMade(whole) || !['', 'user', 'sdk'].includes(text(payload.source))) {
    await noteInRun(project, session, { hold: undefined });
    if (!whole.trimStart().startsWith('<task-notification>')) return undefined;
    return (await import('./notification.ts')).hearNotification(call, project);
  }
  const prompt = typedIn(whole);
  const command = readCommand(prompt);
  const words = command ? command.kind === 'plan' && command.request : mode === 'planning' && prompt;
  if (words && /^\s*!?<\w{1,3}>/.test(words)) {
    const { hearTagged } = await import('../core/sessions/stages.ts');
    return hearTagged(project, session, words, command, payload.permission_mode === 'plan');
  }
  if (command) {
    const { applyCommand } = await import('../core/sessions/modes.ts');
    return applyCommand(project, session, command, payload.permission_mode === 'plan');
  }
  return mode || notice || dismissed ? hearPrompt(project, session, prompt) : undefined;
};
