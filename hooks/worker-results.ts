import type { Project } from '../core/project.ts';
import { noteLaunch } from '../core/runs/delegate.ts';
import { receiveResult } from '../core/runs/results.ts';
import { ownedRun } from '../core/sessions/running.ts';
import { readSession } from '../core/sessions/session.ts';
import { lines } from '../core/text/format.ts';
import { taskTag } from '../core/wording/brief.ts';
import { describeReturn } from '../core/wording/tasks.ts';
import { type Fields, records, text } from './input.ts';
import type { Reply } from './reply.ts';

/** A foreground worker's result comes back from its Agent call. For a background worker, that call is only the launch. */
export async function afterAgentCall(
  project: Project,
  session: string,
  input: Fields,
  response: Fields,
): Promise<Reply> {
  const plan = ownedRun(project, session)?.name;
  const task = taskTag(text(input.prompt))?.id;
  if (!plan || !task) return {};
  const workerId = text(response.agentId);
  if (response.status !== 'completed') {
    await noteLaunch(project, plan, task, workerId);
    return {};
  }
  const report = records(response.content)
    .map((block) => text(block.text))
    .join('\n');
  const returned = await receiveResult(project, session, plan, { task, workerId, report });
  return { toModel: returned && describeReturn(returned) };
}

const ENTITIES: Record<string, string> = { '&lt;': '<', '&gt;': '>', '&amp;': '&' };
const tagIn = (xml: string, tag: string) =>
  (new RegExp(`<${tag}>(.*?)</${tag}>`, 's').exec(xml)?.[1] ?? '').replace(
    /&(?:lt|gt|amp);/g,
    (entity) => ENTITIES[entity] ?? entity,
  );

/** A background worker's result comes back as a prompt that the host wrote. */
export async function afterNotification(project: Project, session: string, prompt: string): Promise<Reply> {
  const plan = ownedRun(project, session)?.name;
  if (!plan) return {};
  const reminders: (string | undefined)[] = [];
  for (const xml of prompt.split('<task-notification>').slice(1)) {
    const returned = await receiveResult(project, session, plan, {
      workerId: tagIn(xml, 'task-id'),
      report: tagIn(xml, 'result') || tagIn(xml, 'summary'),
    });
    reminders.push(returned && describeReturn(returned));
  }
  const toModel = lines(...reminders);
  const paused = toModel && readSession(project, session).interrupted;
  return {
    toModel: lines(toModel, paused && 'The user has interrupted the run, so wait for their word before you do.'),
  };
}
