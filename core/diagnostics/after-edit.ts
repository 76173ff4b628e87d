import { dirname } from 'node:path';
import { pickUp } from '../activity/handover.ts';
import { sandboxRefusal } from '../checks/sandbox.ts';
import type { Project } from '../project.ts';
import type { Actor } from '../sessions/session.ts';
import { readText, statOf } from '../storage/files.ts';
import { shortPath } from '../storage/paths.ts';
import { lines } from '../text/format.ts';
import {
  backlogOf,
  type Check,
  checkOf,
  close,
  has,
  openCheck,
  outcomeOf,
  reopen,
  ticketsIn,
  waitFor,
} from './backlog.ts';
import { doJob, startJob, startUpMs } from './jobs.ts';
import { type Language, languageOf, MAX_FILE_BYTES } from './languages.ts';
import { takeResults } from './late.ts';
import { describeGap, isNewTo, STILL_CHECKING } from './report.ts';
import { topOf } from './top.ts';

/** An edit is answered within 3 seconds. The rest of them is for the host, and for a loaded machine. */
const WAIT_MS = Number(process.env.OH_MY_CLAUDE_EDIT_WAIT_SECONDS || 2.3) * 1000;

/**
 * The agent's errors that it has not heard of, and that this edit may have mended. A check of the same file is taken
 * over, by comparing with the text before both edits. The others are run again.
 */
function revisit(backlog: string, check: Check, language: Language): { before?: string; repeats: string[] } {
  let { before } = check;
  const repeats: string[] = [];
  for (const ticket of ticketsIn(backlog)) {
    const [earlier, outcome] = [checkOf(ticket), outcomeOf(ticket)];
    if (!earlier || outcome?.problems.length === 0) continue;
    if (earlier.file === check.file && earlier.after === check.before) {
      if (close(ticket)) before = earlier.before;
    } else if (outcome && languageOf(earlier.settings, earlier.file)?.checkers === language.checkers) {
      const isTouched = [earlier, ...outcome.problems].some(({ file }) => file === check.file);
      if ((isTouched || language.manifests) && reopen(ticket, !isTouched)) repeats.push(ticket);
    }
  }
  return { before, repeats };
}

async function checkEdit(project: Project, actor: Actor, check: Check, language: Language, until: number) {
  const backlog = backlogOf(actor);
  const { before, repeats } = revisit(backlog, check, language);
  const ticket = openCheck(backlog, { ...check, before });
  const tickets = [ticket, ...repeats];
  for (const each of tickets) {
    const job = { ticket: each, isRepeat: each !== ticket };
    if (language.instant) void doJob(job);
    else await startJob(project.root, job);
  }
  await waitFor(tickets, until - Date.now());
  const results = takeResults(actor, before === check.before ? ticket : undefined);
  return lines(results, has(ticket, 'check') && isNewTo(actor, STILL_CHECKING) && STILL_CHECKING) || undefined;
}

/** What the model should hear after an edit, of this one and of earlier ones: usually nothing. */
export async function afterEdit(
  project: Project,
  actor: Actor,
  callId: string,
  file: string,
): Promise<string | undefined> {
  const until = Date.now() - startUpMs() + WAIT_MS;
  const settings = project.config.autoVerification;
  const language = languageOf(settings, file);
  const kept = language && pickUp<{ before?: string }>(callId);
  const top = language && topOf(project, dirname(file));
  if (!language || !top) return takeResults(actor);
  const unchecked = (gap: string) => lines(takeResults(actor), describeGap(actor, { file, top }, gap)) || undefined;
  if ((statOf(file)?.size ?? 0) > MAX_FILE_BYTES) return unchecked(`${shortPath(top, file)} is over 2 MB.`);
  const after = readText(file);
  if (after === undefined || after === kept?.before) return takeResults(actor);
  const refusal = !language.ownParser && sandboxRefusal(project);
  if (refusal) return unchecked(refusal);
  if (!kept) return unchecked('the text before it was not seen, so its errors cannot be told from old ones.');
  const check = { file, before: kept.before, after, top, settings, session: actor.session };
  return checkEdit(project, actor, check, language, until);
}
