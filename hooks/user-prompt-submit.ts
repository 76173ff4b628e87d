import { isMachineMade, readCommand } from '../core/sessions/keywords.ts';
import { hearPrompt } from '../core/sessions/prompts.ts';
import { noteInRun, readSession } from '../core/sessions/session.ts';
import { text } from './input.ts';
import type { Handler } from './reply.ts';

export const handler: Handler = async ({ actor: { session, agentId }, payload, disabled }, project) => {
  const prompt = text(payload.prompt);
  const { mode, notice, dismissed } = readSession(project, session);
  if (agentId || (disabled && !(mode && readCommand(prompt)?.kind === 'cancel'))) return undefined;
  if (isMachineMade(prompt) || !['', 'user', 'sdk'].includes(text(payload.source))) {
    await noteInRun(project, session, { hold: undefined });
    if (!mode || !prompt.trimStart().startsWith('<task-notification>')) return undefined;
    return (await import('./worker-results.ts')).afterNotification(project, session, prompt, payload.transcript_path);
  }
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
