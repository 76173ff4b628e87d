import { cpSync, existsSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { activityPath } from '../activity/files.ts';
import { type Project, statePath } from '../project.ts';
import { readBoard } from '../runs/board.ts';
import { releaseTasks } from '../runs/ownership.ts';
import { handRun, hasBusyWorker } from '../runs/transfer.ts';
import { listFolder } from '../storage/files.ts';
import { isSessionOpen } from '../storage/host-state.ts';
import { branchedFrom, type Fork, likeliestParent } from './lineage.ts';
import { leaveRun, ownedRun } from './running.ts';
import { changeSession, type Message, readSession } from './session.ts';

function sessionsWithState(project: Project): string[] {
  const ids = listFolder(statePath(project, 'sessions')).flatMap((file) => /^(.+)\.json$/.exec(file)?.[1] ?? []);
  return ids.filter((id) => readSession(project, id).mode || readSession(project, id).dismissed);
}

/** A session that sends itself to the background is still closing as its fork starts. */
async function hasLeft(parent: string): Promise<boolean> {
  for (let tries = process.env.CLAUDE_JOB_DIR ? 50 : 0; tries > 0 && isSessionOpen(parent); tries--) await sleep(100);
  return !isSessionOpen(parent);
}

/** A fork goes on in its parent's mode. The run goes with it, unless the parent is still at work on it. */
export async function carryOver(project: Project, id: string, fork: Fork): Promise<Message | undefined> {
  const known = sessionsWithState(project);
  if (!known.length || known.includes(id)) return undefined;
  const branched = branchedFrom(fork);
  const parent = branched ?? likeliestParent(fork, known);
  if (!parent || !known.includes(parent)) return undefined;

  const state = readSession(project, parent);
  const name = ownedRun(project, parent)?.name;
  if (name) {
    const isAtRest = branched || (state.hold && !hasBusyWorker(readBoard(project, name))) || (await hasLeft(parent));
    if (!isAtRest || !(await handRun(project, name, parent, id))) {
      const stays = `The session that this one was forked from is still running "${name}". /start-work ${name} takes it over.`;
      return { toUser: stays, toModel: `${stays} Until then, leave that plan alone.` };
    }
    // Workers come along to a branch and to the background, and not to a new process that was started by hand.
    if (!branched && !process.env.CLAUDE_JOB_DIR) await releaseTasks(project, name);
    await leaveRun(project, parent, name, `The plan "${name}" has moved to a fork of this session.`);
  }
  await changeSession(project, id, (session) => Object.assign(session, state));
  const activity = activityPath(parent, '');
  if (existsSync(activity)) cpSync(activity, activityPath(id, ''), { recursive: true, force: false });
  if (!state.mode) return undefined;
  return {
    toUser: state.planning
      ? 'This session is still planning. "@plan cancel" leaves.'
      : `${name ? `The run of "${name}"` : 'The mode'} goes on in this session. /stop-work stops it.`,
  };
}
