import * as z from 'zod';
import { couldNotRun, summarise } from '../core/checks/receipt.ts';
import { missingApprovals } from '../core/checks/run.ts';
import { Refusal } from '../core/errors.ts';
import { requireRunnable } from '../core/plans/errors.ts';
import { takeBaseline } from '../core/runs/baseline.ts';
import { type Board, findTask, progressOf } from '../core/runs/board.ts';
import { commandsOf } from '../core/runs/commands.ts';
import { completeRun } from '../core/runs/complete.ts';
import { countTokens } from '../core/runs/spending.ts';
import { finishTask, setStatus } from '../core/runs/update.ts';
import { rolePrompt } from '../core/sessions/role-prompt.ts';
import { boardFor, leaveRun, takeRun } from '../core/sessions/running.ts';
import { readSession, resumeWork } from '../core/sessions/session.ts';
import { lines, paragraphs, sentences } from '../core/text/format.ts';
import { describeBoard, describeNext } from '../core/wording/board.ts';
import { completionHeadline, describeCompletion, describeStart } from '../core/wording/runs.ts';
import { describeVerdict, headline } from '../core/wording/tasks.ts';
import { type Context, defineTool, optionalName } from './tool.ts';

export async function startRun(name: string, { project, caller, tellUser }: Context): Promise<string> {
  const needsRole = caller.session !== undefined && !readSession(project, caller.session).mode;
  const taken = await takeRun(project, name, caller.session);
  const board = await takeBaseline(project, caller, taken.board);
  for (const receipt of board.run.baseline?.filter(couldNotRun) ?? [])
    tellUser(sentences(`! ${summarise(receipt)}.`, receipt.couldNotRun));
  const unapproved = missingApprovals(project, caller, await commandsOf(project, board));
  return paragraphs(describeStart(project, board, taken.news, unapproved), needsRole && rolePrompt('orchestrating'));
}

/** The board of a call that moves a run on. */
async function workOn(
  name: string | undefined,
  { project, caller: { session }, transcript }: Context,
  isWork = true,
): Promise<Board> {
  const board = boardFor(project, name, session);
  if (session && isWork) await resumeWork(project, session);
  if (session && transcript && board.run.owner === session) await countTokens(project, board.name, session, transcript);
  return board;
}

const accept = z.string().optional().describe('A reason to override a doubt');

export const boulderTools = [
  defineTool({
    name: 'boulder_init',
    description: 'Start or resume a saved plan. Runs its plan-wide checks, as a baseline.',
    effect: 'runs commands',
    input: { plan_name: z.string() },
    run: ({ plan_name }, context) => startRun(plan_name, context),
  }),
  defineTool({
    name: 'boulder_next',
    description: 'List the tasks that can be delegated now, each with its agent.',
    effect: 'reads',
    input: { plan_name: optionalName },
    async run({ plan_name }, { project, caller }) {
      const board = boardFor(project, plan_name, caller.session);
      requireRunnable(board.plan, board.file);
      return describeNext(board, project.config);
    },
  }),
  defineTool({
    name: 'boulder_status',
    description: "Show a plan's tasks, and how each finished one was verified.",
    effect: 'reads',
    input: { plan_name: optionalName },
    run: ({ plan_name }, { project, caller }) => describeBoard(boardFor(project, plan_name, caller.session)),
  }),
  defineTool({
    name: 'boulder_update',
    description:
      'Set a task\'s status. "done" ticks it only if its checks pass with no doubt; with no check, give a note.',
    effect: 'runs commands',
    input: {
      task: z.union([z.string(), z.number()]).transform(String),
      status: z.enum(['pending', 'in_progress', 'done', 'blocked']),
      note: z.string().optional(),
      accept,
      plan_name: optionalName,
    },
    async run({ task, status, note, accept, plan_name }, context) {
      const { project, caller, tellUser } = context;
      // Putting a task back or blocking it is how Claude stops, and no work.
      const board = await workOn(plan_name, context, status === 'done' || status === 'in_progress');
      if (status !== 'done') {
        const after = await setStatus(project, caller, board, task, status, note);
        const set = findTask(after, task);
        if (status === 'blocked') tellUser(headline({ kind: 'blocked' }, after, set));
        return lines(`Task ${set.id} is ${status}. ${progressOf(after)} done.`, describeNext(after, project.config));
      }
      const verdict = await finishTask(project, caller, board, task, { note, accept });
      tellUser(headline(verdict, verdict.board, verdict.task));
      if (verdict.kind !== 'accepted') throw new Refusal(describeVerdict(project, verdict));
      return describeVerdict(project, verdict);
    },
  }),
  defineTool({
    name: 'boulder_complete',
    description: 'Finish a run. Reruns its checks, and reopens any task that has regressed.',
    effect: 'runs commands',
    input: { accept, plan_name: optionalName },
    async run({ accept, plan_name }, context) {
      const { project, caller, tellUser } = context;
      const board = await workOn(plan_name, context);
      const completion = await completeRun(project, caller, board, accept);
      tellUser(completionHeadline(completion));
      if (completion.kind !== 'complete') throw new Refusal(describeCompletion(completion));
      if (board.run.owner) await leaveRun(project, board.run.owner, board.name);
      return describeCompletion(completion);
    },
  }),
];
