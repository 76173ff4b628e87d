import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { STATE_FOLDERS } from '../core/project.ts';
import { rolePrompt } from '../core/sessions/role-prompt.ts';
import { readSession } from '../core/sessions/session.ts';
import { lines, paragraphs } from '../core/text/format.ts';
import { firstSessionHint } from './first-session.ts';
import { text } from './input.ts';
import type { Handler } from './reply.ts';

const orient: Handler = async ({ actor, payload }, project) => {
  if (!STATE_FOLDERS.some((folder) => existsSync(join(project.root, folder)))) return undefined;
  if (payload.source === 'fork') {
    const carried = await (await import('../core/sessions/fork.ts')).carryOver(project, actor.session, {
      transcript: text(payload.transcript_path),
      quietSeconds: Number(payload.seconds_since_last_response),
      contextTokens: Number(payload.context_tokens),
    });
    if (carried) return carried;
  }
  if (payload.source !== 'compact')
    return (await import('../core/sessions/resume.ts')).greet(project, actor.session, payload.source === 'clear');
  if (!readSession(project, actor.session).mode) return undefined;
  const { describeSnapshot, takeSnapshot } = await import('../core/sessions/snapshot.ts');
  const snapshot = await takeSnapshot(project, actor.session);
  return (
    snapshot && {
      toModel: paragraphs(
        rolePrompt(snapshot.mode),
        'The conversation was compacted. The work stands here:',
        describeSnapshot(snapshot),
      ),
    }
  );
};

export const handler: Handler = async (input, project) => {
  // A worker's conversation is not given the main thread's role, or news of runs.
  if (input.actor.agentId) return undefined;
  const reply = await orient(input, project);
  return { ...reply, toUser: lines(firstSessionHint(project, input.payload), reply?.toUser) };
};
