import { rmSync, utimesSync } from 'node:fs';
import { explain } from '../errors.ts';
import { type Project, statePath, updateState } from '../project.ts';
import { type Presence, presenceDocument } from '../runs/driver.ts';
import { now, runDocument } from '../runs/record.ts';
import { readDocument } from '../storage/document.ts';
import { idAsName } from '../storage/names.ts';
import { answerRequests } from './channel.ts';
import { type Drive, TAKEN } from './drive.ts';
import { obey } from './steer.ts';

/** How a driver shows that it lives, and is reached while it does. */

const TICK_MS = 200;
const TOUCH_MS = 3000;

function stateOf({ jobs, doing, waits }: Drive): Pick<Presence, 'doing' | 'waitingUntil'> {
  const rows = [...jobs].map((job) => [job.task.id, job.doing]);
  return {
    doing: Object.fromEntries(doing ? [...rows, ['', doing]] : rows),
    waitingUntil: [...waits.values()].sort().at(-1),
  };
}

export const announce = ({ project, id }: Drive): Promise<void> =>
  updateState(project, presenceDocument(project, id), (presence) => {
    Object.assign(presence, { pid: process.pid, startedAt: now() });
  });

/** Starts the driver's heartbeat, and gives the function that stops it. */
export function keepWatch(drive: Drive): () => Promise<void> {
  const { project, name, id } = drive;
  const document = presenceDocument(project, id);
  const told = new Set<string>();
  let [shown, touched] = ['', Date.now()];
  const tellWarnings = () => {
    for (const warning of project.warnings) if (!told.has(warning) && told.add(warning)) drive.say('warning', warning);
  };
  async function tick(): Promise<void> {
    const { owner, state } = readDocument(runDocument(project, name));
    if (owner !== id && state !== 'complete') drive.halt(TAKEN);
    tellWarnings();
    await answerRequests(id, (request) => obey(drive, request));
    const present = stateOf(drive);
    if (JSON.stringify(present) !== shown) {
      shown = JSON.stringify(present);
      await updateState(project, document, (presence) => void Object.assign(presence, present));
    } else if (Date.now() - touched > TOUCH_MS) {
      touched = Date.now();
      utimesSync(document.file, new Date(), new Date());
    }
  }
  let ticking: Promise<unknown> | undefined;
  const timer = setInterval(() => {
    ticking ??= tick()
      .catch((error) => drive.halt({ outcome: 'error', reason: explain(error) }))
      .finally(() => (ticking = undefined));
  }, TICK_MS);
  return async () => {
    clearInterval(timer);
    await ticking;
    tellWarnings();
  };
}

export const withdraw = (project: Project, driver: string): void =>
  rmSync(presenceDocument(project, driver).file, { force: true });

/** Once its agents have ended, no hook will ask for its session. */
export const dropSession = (project: Project, driver: string): void =>
  rmSync(statePath(project, 'sessions', `${idAsName(driver)}.json`), { force: true });
