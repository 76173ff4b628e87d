import { basename } from 'node:path';
import { describeFailure } from '../checks/receipt.ts';
import type { TddMode } from '../config/schema.ts';
import { relevantNotes } from '../notes/notepads.ts';
import { blockedBy } from '../plans/graph.ts';
import type { Project } from '../project.ts';
import { type Board, folderOf, type LiveTask } from '../runs/board.ts';
import type { Route } from '../runs/routing.ts';
import { bullets, clip, codeSpan, firstOf, lines, listOf, oneLine, paragraphs, sentences } from '../text/format.ts';

/** Characters for each part, so that a brief does not grow with the plan or the notepads. */
const BUDGET = { task: 6000, extra: 4000, checks: 2000, context: 1500, report: 400, notes: 2000 };
const MAX_DEPENDENCIES = 5;

const TESTING: Record<TddMode, string> = {
  enforced: 'Write the test first and see it fail. An edit to a source file is refused until its test file exists.',
  guided: 'Write the test first where you can.',
  'tests-after': 'Once the change works, add tests that cover it.',
  manual: 'No new tests are asked for. Try the change by hand and report what you saw.',
};

const section = (title: string, body: string) => body && `## ${title}\n${body}`;

function dependencyReports(board: Board, task: LiveTask): string[] {
  const ids = new Set(blockedBy(board.tasks, task));
  return board.tasks
    .filter(({ id, record }) => ids.has(id) && (record.note || record.report))
    .slice(-MAX_DEPENDENCIES)
    .map(
      ({ id, title, record }) =>
        `Task ${id} (${clip(title, 80)}): ${clip(oneLine(sentences(record.note, record.report)), BUDGET.report)}`,
    );
}

function context(project: Project, board: Board, task: LiveTask): string {
  const terms = [...task.files.map((file) => basename(file)), ...(task.title.match(/[\p{L}\p{N}]{5,}/gu) ?? [])];
  const notes = relevantNotes(project, board.name, terms.slice(0, 20), BUDGET.notes);
  const reports = dependencyReports(board, task);
  const { lastFailure } = task.record;
  return paragraphs(
    sentences(
      `Work in ${folderOf(project, board)}.`,
      board.run.worktree && 'It is a git worktree: use paths inside it, and cd there in each Bash call.',
      `The whole plan is ${board.file}; this task is at line ${task.line}.`,
    ),
    clip(board.plan.context, BUDGET.context),
    reports.length && lines('What the tasks before this one reported:', bullets(reports)),
    notes.length && lines('From the notepads:', bullets(notes)),
    lastFailure && lines('The last attempt at this task failed its check.', describeFailure(lastFailure)),
  );
}

/** The id in a prompt that starts `[task 3]`, and the rest of that prompt. */
export function taskTag(prompt: string): { id: string; rest: string } | undefined {
  const [, id, rest = ''] = /^\s*\[task[\s:]+([^\]\n]{1,40})\][\s:]*(.*)$/is.exec(prompt) ?? [];
  return id ? { id: id.trim(), rest: rest.trim() } : undefined;
}

/** Everything that a worker needs for one task. `extra` is what the orchestrator wrote after `[task N]`. */
export function briefFor(project: Project, board: Board, task: LiveTask, route: Route, extra: string): string {
  const tdd = board.plan.tddMode ?? project.config.tdd.mode;
  const { testFramework } = board.plan;
  const outcome = task.verify.length
    ? lines(
        'When you report back, the plugin runs these itself. The task is done only if all of them pass:',
        clip(bullets(task.verify.map(codeSpan)), BUDGET.checks),
      )
    : 'This task has no automatic check. Show in your report how you know that it is done.';
  const mustDo = [
    task.files.length > 0 &&
      `Keep to these files, and say so if the task needs another: ${listOf(task.files.map(codeSpan), 30)}.`,
    tdd && sentences(TESTING[tdd], testFramework && `Test framework: ${clip(testFramework, 100)}.`),
    route.instructions,
    'End with a short report: what you changed, what you ran and saw, and anything that is in the way.',
  ];
  return paragraphs(
    `[task ${task.id}] ${clip(task.title, 300)}`,
    section(
      'Task',
      paragraphs(
        clip(task.text, BUDGET.task) || clip(task.title, BUDGET.task),
        extra && `From the orchestrator: ${clip(extra, BUDGET.extra)}`,
      ),
    ),
    section('Expected outcome', outcome),
    section(
      'Skills',
      route.skills.length
        ? `Load with the Skill tool before you start: ${firstOf(route.skills, 10).join(', ')}.`
        : 'None needed.',
    ),
    section('Tools', 'Read, Edit, Write and Bash. Use notepad_append for anything that later tasks should know.'),
    section('Must do', bullets(mustDo.filter((item) => typeof item === 'string'))),
    section(
      'Must not do',
      bullets([
        'Weaken a test or a check to make it pass.',
        'Edit the plan, or undo changes that are not yours: other workers share this folder.',
        'Delegate further, or commit unless the task says to.',
      ]),
    ),
    section('Context', context(project, board, task)),
  );
}
