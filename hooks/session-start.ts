import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { STATE_FOLDERS } from '../core/project.ts';
import { rolePrompt } from '../core/sessions/role-prompt.ts';
import { readSession } from '../core/sessions/session.ts';
import { paragraphs } from '../core/text/format.ts';
import type { Handler } from './reply.ts';

export const handler: Handler = async ({ actor, payload }, project) => {
  if (!STATE_FOLDERS.some((folder) => existsSync(join(project.root, folder)))) return undefined;
  if (payload.source !== 'compact') return (await import('../core/sessions/resume.ts')).greet(project, actor.session);
  // A worker's own conversation was compacted: the main thread's role is not for it.
  if (actor.agentId || !readSession(project, actor.session).mode) return undefined;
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
