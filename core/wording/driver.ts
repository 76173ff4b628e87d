import type { Project } from '../project.ts';
import type { Board } from '../runs/board.ts';
import { isDriver, liveDriver } from '../runs/driver.ts';
import { duration, sentences, shellQuote } from '../text/format.ts';

/** An unattended run in words. */

export const commandFor = (verb: string, plan: string, ...flags: string[]): string =>
  ['oh-my-claude', verb, ...flags, ...(plan.startsWith('-') ? ['--'] : []), shellQuote(plan)].join(' ');

export function describeWait(until: string): string {
  const date = new Date(until);
  const isToday = date.toDateString() === new Date().toDateString();
  const when = date.toLocaleString('en-GB', {
    weekday: isToday ? undefined : 'long',
    hour: '2-digit',
    minute: '2-digit',
  });
  return `A usage limit was reached. Waiting until ${when}.`;
}

/** Nothing for a run that no driver has. */
export function describeDriver(project: Project, { name, run }: Board): string | undefined {
  if (run.state !== 'running' || !isDriver(run.owner)) return undefined;
  const driver = liveDriver(project, run);
  if (!driver) return `Its unattended run was cut off. "${commandFor('run', name)}" goes on with it.`;
  return sentences(
    `Running unattended for ${duration(Date.now() - Date.parse(driver.startedAt))}, as process ${driver.pid}.`,
    driver.waitingUntil && describeWait(driver.waitingUntil),
    `"${commandFor('attach', name)}" shows it.`,
  );
}
