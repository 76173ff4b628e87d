import { existsSync } from 'node:fs';
import { explain, Refusal } from '../errors.ts';
import { draftPath, freshDraft, writeDraft } from '../notes/drafts.ts';
import { findPlan, planNames } from '../plans/store.ts';
import { type Project, whereLooked } from '../project.ts';
import { progressOf, readBoard } from '../runs/board.ts';
import { listBoards, unfinishedBoards } from '../runs/select.ts';
import { readText } from '../storage/files.ts';
import { isName } from '../storage/names.ts';
import { paragraphs, sentences } from '../text/format.ts';
import { dismissAgents } from './dismissal.ts';
import { adviceOnFolder } from './host-worktree.ts';
import { intentHint } from './intent.ts';
import type { Command } from './keywords.ts';
import { heedUser } from './prompts.ts';
import { rolePrompt } from './role-prompt.ts';
import { ownedRun, pauseOwnedRun, takeRun } from './running.ts';
import { changeSession, isRunning, leaveMode, type Message, readSession, type Session } from './session.ts';

/** A name made from the first words of a text. */
function slugOf(text: string, fallback: string): string {
  const words = text.toLowerCase().match(/[\p{L}\p{M}\p{N}]+/gu) ?? [];
  const slug = [...words.slice(0, 6).join('-')].slice(0, 40).join('').replace(/-$/, '');
  return isName(slug) ? slug : fallback;
}

/** An earlier draft is taken up again only for the same request. */
function draftNameFor(project: Project, request: string): string {
  const slug = slugOf(request, 'untitled');
  for (let nth = 1; ; nth++) {
    const name = nth === 1 ? slug : `${slug}-${nth}`;
    if (readText(draftPath(project, name))?.includes(`${request}\n`) ?? true) return name;
  }
}

function enter(project: Project, id: string, state: Session): Promise<void> {
  return changeSession(project, id, (session) => {
    leaveMode(session);
    Object.assign(session, state);
  });
}

async function startPlanning(project: Project, id: string, request: string): Promise<Message> {
  const paused = await pauseOwnedRun(project, id);
  if (isRunning(readSession(project, id))) await dismissAgents(project, id);
  const ongoing = request ? undefined : readSession(project, id).planning;
  const planning = ongoing ?? { draft: draftNameFor(project, request), request, reviews: 0 };
  const resumed = existsSync(draftPath(project, planning.draft));
  const file = await writeDraft(project, planning.draft, (present) => present ?? freshDraft(request));
  await enter(project, id, { mode: 'planning', planning });
  return {
    toUser: sentences(
      'Planning. The code stays untouched until you start the plan. "@plan cancel" leaves.',
      paused && `The run of "${paused}" is paused.`,
    ),
    toModel: paragraphs(
      rolePrompt('planning'),
      sentences(
        `The project's root is ${project.checkout}. The draft is named "${planning.draft}" (${file}).`,
        resumed && 'It is from an earlier interview: read it first.',
      ),
    ),
  };
}

/** Words after the name are instructions for the run, unless the name itself has spaces. */
function planNamedBy(project: Project, argument: string): string {
  const line = (argument.split('\n')[0] ?? '').trim().replace(/^(["'])(.*)\1$/, '$2');
  const [prefix] = planNames(project)
    .filter((name) => `${line} `.startsWith(`${name} `))
    .sort((a, b) => b.length - a.length);
  return prefix ?? findPlan(project, line);
}

async function startWork(project: Project, id: string, argument: string): Promise<Message> {
  const own = ownedRun(project, id)?.name;
  const candidates = argument || own ? [] : unfinishedBoards(project);
  if (candidates.length > 1) {
    await enter(project, id, { mode: 'orchestrating' });
    const choice = `Several plans are unfinished: ${listBoards(candidates)}.`;
    return {
      toUser: choice,
      toModel: paragraphs(
        rolePrompt('orchestrating'),
        sentences(choice, 'Ask the user which one to run, then call boulder_init.', await adviceOnFolder(project)),
      ),
    };
  }
  const name = argument ? planNamedBy(project, argument) : (own ?? candidates[0]?.name);
  if (!name)
    throw new Refusal(
      `There is no unfinished plan. ${whereLooked(project)} Write one with "@plan", followed by what you want.`,
    );
  const advice = await adviceOnFolder(project, readBoard(project, name));
  const { board, news } = await takeRun(project, name, id, { restart: true });
  await enter(project, id, { mode: 'orchestrating', plan: name });
  return {
    toUser: sentences(`Running "${name}", ${progressOf(board)} done.`, news, '/stop-work pauses it.'),
    toModel: paragraphs(
      rolePrompt('orchestrating'),
      sentences(
        `The plan is ${board.file}, ${progressOf(board)} done.`,
        news,
        `Read it in the same message as the ToolSearch, then call boulder_init with plan_name "${name}".`,
        advice,
      ),
    ),
  };
}

async function startUltrawork(project: Project, id: string, request: string): Promise<Message> {
  const plan = ownedRun(project, id)?.name;
  await enter(project, id, { mode: 'ultrawork', plan });
  const { enabled, askBeforeWork } = project.config.worktrees;
  return {
    toUser: 'Ultrawork is on. /stop-work ends it.',
    toModel: paragraphs(
      rolePrompt('ultrawork'),
      sentences(
        `The project's root is ${project.checkout}.`,
        plan && `This session is already running "${plan}": go on with it, and add any new work to it.`,
        !(enabled && askBeforeWork) && 'The user does not want to be offered a worktree.',
        !plan && (await adviceOnFolder(project)),
      ),
      intentHint(request, 'ultrawork'),
    ),
  };
}

async function cancel(project: Project, id: string): Promise<Message> {
  const { mode, planning } = readSession(project, id);
  if (!mode) return { toUser: 'No mode was on.', toModel: 'No mode was on, so there was nothing to stop.' };
  // The user can leave the mode even if the record of the run cannot be written.
  const paused = await pauseOwnedRun(project, id).finally(() => changeSession(project, id, leaveMode));
  await dismissAgents(project, id);
  const toUser = sentences(
    'Stopped.',
    paused && `"${paused}" is paused; /start-work ${paused} resumes it.`,
    planning && !planning.saved && `The draft is kept: ${draftPath(project, planning.draft)}`,
  );
  return {
    toUser,
    toModel:
      'The user has ended the mode, and your role with it. Workers that are still running can no longer write: end them with TaskStop, which ToolSearch loads. Start nothing new, and confirm in one line.',
  };
}

const IN_PLAN_MODE =
  "Claude Code's own plan mode is on, and it refuses the tools that save and run a plan. Leave it with Shift+Tab, then send this again.";

/** Carries out a typed command. One that cannot be carried out changes nothing, and both sides hear why. */
export async function applyCommand(project: Project, id: string, command: Command, planMode = false): Promise<Message> {
  try {
    if (command.kind === 'cancel') return await cancel(project, id);
    if (planMode) throw new Refusal(IN_PLAN_MODE);
    if (command.kind === 'start-work') return await startWork(project, id, command.name);
    return await (command.kind === 'plan' ? startPlanning : startUltrawork)(project, id, command.request);
  } catch (error) {
    await heedUser(project, id).catch(() => {});
    return {
      toUser: explain(error),
      toModel: `The user's command was not carried out. Tell them why, and do not begin the work yourself: ${explain(error)}`,
    };
  }
}
