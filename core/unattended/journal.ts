import { writePrivate } from '../activity/files.ts';
import { maskerFor } from '../checks/secrets.ts';
import { explain } from '../errors.ts';
import { type Project, statePath } from '../project.ts';
import { now } from '../runs/record.ts';
import { idAsName } from '../storage/names.ts';
import { clip, digest, visible } from '../text/format.ts';

/** What a driver says as it goes: to whoever is listening, and to `.sisyphus/logs/NAME/`. Secrets are masked in both. */

export interface RunEvent {
  type:
    | 'note'
    | 'warning'
    | 'started'
    | 'checked'
    | 'reviewed'
    | 'accepted'
    | 'committed'
    | 'blocked'
    | 'denied'
    | 'waiting'
    | 'ended';
  at: string;
  task?: string;
  text: string;
}

export interface Journal {
  say(type: RunEvent['type'], text: string, task?: string): void;
  /** For the task's own log alone. */
  log(task: string | undefined, who: string, text: string): void;
  mask(text: string): string;
}

const fileName = (task: string) => (/^[\w.-]+$/.test(task) ? task : `${idAsName(task)}-${digest(task).slice(0, 6)}`);

export const logFile = (project: Project, plan: string, task?: string): string =>
  statePath(project, 'logs', plan, task === undefined ? 'run.log' : `task-${fileName(task)}.log`);

/** How the last driver ended, in words. */
export const summaryFile = (project: Project, plan: string): string => statePath(project, 'logs', plan, 'summary.txt');

export const logLine = ({ at, text }: Pick<RunEvent, 'at' | 'text'>): string =>
  `${new Date(at).toTimeString().slice(0, 8)} ${text.replace(/\n(?=.)/g, `\n${' '.repeat(9)}`)}`;

const MAX_ENTRY = 20_000;

export async function openJournal(
  project: Project,
  plan: string,
  onEvent: (event: RunEvent) => void,
): Promise<Journal> {
  const hide = await maskerFor([project.root]);
  const mask = (text: string) => visible(hide(text));
  const append = (task: string | undefined, text: string) => {
    try {
      writePrivate(logFile(project, plan, task), `${logLine({ at: now(), text: clip(text, MAX_ENTRY) })}\n`);
    } catch (error) {
      project.warnings.add(`The log could not be written. ${explain(error)}`);
    }
  };
  return {
    mask,
    log: (task, who, text) => append(task, mask(`${who}: ${text}`)),
    say(type, words, task) {
      const text = mask(words);
      append(undefined, text);
      if (task !== undefined) append(task, text);
      onEvent({ type, at: now(), task, text });
    },
  };
}
