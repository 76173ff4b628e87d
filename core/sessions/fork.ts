import { cpSync, existsSync } from 'node:fs';
import { activityPath } from '../activity/files.ts';
import { type Project, statePath } from '../project.ts';
import { readBoard } from '../runs/board.ts';
import { releaseTasks } from '../runs/ownership.ts';
import { handRun, hasBusyWorker } from '../runs/transfer.ts';
import { listFolder } from '../storage/files.ts';
import { isSessionOpen } from '../storage/host-state.ts';
import { type Fork, lineageOf } from './lineage.ts';
import { leaveRun, ownedRun } from './running.ts';
import { changeSession, type Message, readSession } from './session.ts';

function sessionsWithState(project: Project): string[] {
  const ids = listFolder(statePath(project, 'sessions')).flatMap((file) => /^(.+)\.json$/.exec(file)?.[1] ?? []);
  return ids.filter((id) => readSession(project, id).mode || readSession(project, id).dismissed);
}

/** A fork goes on in its parent's mode. The run goes with it, unless the parent is still at work on it. */
export async function carryOver(project: Project, id: string, fork: Fork): Promise<Message | undefined> {
  const known = sessionsWithState(project);
  if (!known.length || known.includes(id)) return undefined;
  const { parent, how } = lineageOf(fork, known);
  if (!parent || !known.includes(parent)) return undefined;

  const state = readSession(project, parent);
  const name = ownedRun(project, parent)?.name;
  if (name) {
    const isAtRest = !isSessionOpen(parent) || (state.hold && !hasBusyWorker(readBoard(project, name)));
    const follows = how === 'moved' || (how === 'started' && isAtRest);
    if (!follows || !(await handRun(project, name, parent, id))) {
      const stays = `The session that this one was forked from is still running "${name}". /start-work ${name} takes it over.`;
      return { toUser: stays, toModel: `${stays} Until then, leave that plan alone.` };
    }
    if (how === 'started') await releaseTasks(project, name);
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
