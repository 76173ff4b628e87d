import * as z from 'zod';
import { missingApprovals } from '../core/checks/run.ts';
import { Refusal } from '../core/errors.ts';
import { requireRunnable } from '../core/plans/errors.ts';
import { takeBaseline } from '../core/runs/baseline.ts';
import { findTask, progressOf } from '../core/runs/board.ts';
import { commandsOf } from '../core/runs/commands.ts';
import { completeRun } from '../core/runs/complete.ts';
import { finishTask, setStatus } from '../core/runs/update.ts';
import { rolePrompt } from '../core/sessions/role-prompt.ts';
import { boardFor, leaveRun, takeRun } from '../core/sessions/running.ts';
import { readSession, resumeWork } from '../core/sessions/session.ts';
import { lines, paragraphs } from '../core/text/format.ts';
import { describeBoard, describeNext } from '../core/wording/board.ts';
import { describeCompletion, describeStart } from '../core/wording/runs.ts';
import { describeVerdict } from '../core/wording/tasks.ts';
import { type Context, defineTool, optionalName } from './tool.ts';

const boardOf = (name: string | undefined, { project, caller }: Context) => boardFor(project, name, caller.session);

export const boulderTools = [
  defineTool({
    name: 'boulder_init',
    description: 'Start or resume a saved plan in this session. Runs its plan-wide checks once, as a baseline.',
    effect: 'runs commands',
    input: { plan_name: z.string() },
    async run({ plan_name }, { project, caller }) {
      const needsRole = caller.session !== undefined && !readSession(project, caller.session).mode;
      const taken = await takeRun(project, plan_name, caller.session);
      const board = await takeBaseline(project, caller, taken.board);
      const unapproved = missingApprovals(project, caller, await commandsOf(project, board));
      return paragraphs(
        describeStart(project, board, taken.news, unapproved),
        needsRole && rolePrompt('orchestrating'),
      );
    },
  }),
  defineTool({
    name: 'boulder_next',
    description: 'List the tasks that can be delegated now, each with its agent.',
    effect: 'reads',
    input: { plan_name: optionalName },
    async run({ plan_name }, context) {
      const board = boardOf(plan_name, context);
      requireRunnable(board.plan, board.file);
      if (context.caller.session) await resumeWork(context.project, context.caller.session);
      return describeNext(board, context.project.config);
    },
  }),
  defineTool({
    name: 'boulder_status',
    description: "Show a plan's tasks, and how each finished one was verified.",
    effect: 'reads',
    input: { plan_name: optionalName },
    run: ({ plan_name }, context) => describeBoard(boardOf(plan_name, context)),
  }),
  defineTool({
    name: 'boulder_update',
    description:
      'Set a task\'s status. "done" runs its Verify commands and ticks it only if they pass; a task with none needs a note.',
    effect: 'runs commands',
    input: {
      task: z.union([z.string(), z.number()]).transform(String),
      status: z.enum(['pending', 'in_progress', 'done', 'blocked']),
      note: z.string().optional(),
      plan_name: optionalName,
    },
    async run({ task, status, note, plan_name }, { project, caller }) {
      const board = boardFor(project, plan_name, caller.session);
      if (caller.session) await resumeWork(project, caller.session);
      if (status !== 'done') {
        const after = await setStatus(project, caller, board, task, status, note);
        return lines(
          `Task ${findTask(after, task).id} is ${status}. ${progressOf(after)} done.`,
          describeNext(after, project.config),
        );
      }
      const verdict = await finishTask(project, caller, board, task, { note });
      if (verdict.kind !== 'accepted') throw new Refusal(describeVerdict(verdict, project.config));
      return describeVerdict(verdict, project.config);
    },
  }),
  defineTool({
    name: 'boulder_complete',
    description: 'Finish a run. Reruns stale checks and the plan-wide ones, and reopens any task that has regressed.',
    effect: 'runs commands',
    input: { plan_name: optionalName },
    async run({ plan_name }, { project, caller }) {
      const board = boardFor(project, plan_name, caller.session);
      const completion = await completeRun(project, caller, board);
      if (completion.kind !== 'complete') throw new Refusal(describeCompletion(completion));
      if (board.run.owner) await leaveRun(project, board.run.owner, board.name);
      return describeCompletion(completion);
    },
  }),
];
