import { qualified } from '../config/agents.ts';
import { agentSettings } from '../runs/routing.ts';
import { consult, type Role } from './agents.ts';
import type { Drive, Job } from './drive.ts';
import { objectIn, textIn } from './host-events.ts';

export type Review = { kind: 'approved' | 'rejected'; reason: string } | { kind: 'unanswered' };

const SCHEMA = {
  type: 'object',
  properties: {
    verdict: { type: 'string', enum: ['approve', 'reject'] },
    reason: { type: 'string', description: 'What to change, or why the work is right. A few sentences.' },
  },
  required: ['verdict', 'reason'],
  additionalProperties: false,
};

const ASKS = 2;

export const adviser = ({ project }: Drive, name: string): Role => ({
  agent: qualified(name),
  ...agentSettings(project.config, qualified(name)),
});

/** Only an answer in the schema, with a reason, is an answer. */
export async function review(drive: Drive, question: string, job?: Job): Promise<Review> {
  for (let asked = 0; asked < ASKS; asked++) {
    const { answer } = await consult(drive, { ...adviser(drive, 'reviewer'), schema: SCHEMA }, question, job);
    const [verdict, reason] = [objectIn(answer).verdict, textIn(objectIn(answer).reason).trim()];
    if (reason && verdict === 'approve') return { kind: 'approved', reason };
    if (reason && verdict === 'reject') return { kind: 'rejected', reason };
  }
  return { kind: 'unanswered' };
}
