import { basename } from 'node:path';
import { describeFailure } from '../checks/receipt.ts';
import { styleCommands } from '../checks/style-commands.ts';
import type { TddMode } from '../config/schema.ts';
import { relevantNotes } from '../notes/notepads.ts';
import { blockedBy } from '../plans/graph.ts';
import type { ProofField } from '../plans/types.ts';
import type { Project } from '../project.ts';
import { type Board, folderOf, type LiveTask } from '../runs/board.ts';
import { isDriver } from '../runs/driver.ts';
import type { Route } from '../runs/routing.ts';
import { fillVariables } from '../team/variables.ts';
import { bullets, clip, codeSpan, lines, listOf, oneLine, paragraphs, sentences } from '../text/format.ts';
import { describeDoubts } from './proof.ts';

/** Characters for each part, so that a brief does not grow with the plan or the notepads. */
const BUDGET = { task: 6000, extra: 4000, checks: 2000, context: 1500, constraints: 1500, report: 400, notes: 2000 };
const MAX_DEPENDENCIES = 5;

const TESTING: Record<TddMode, string> = {
  enforced: 'Write the test first and see it fail. An edit to a source file is refused until its test file exists.',
  guided: 'Write the test first where you can.',
  'tests-after': 'Once the change works, add tests that cover it.',
  manual: 'No new tests are asked for. Try the change by hand and report what you saw.',
};

export const section = (title: string, body: string | false | undefined) => body && `## ${title}\n${body}`;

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

const PROOF: Record<ProofField | 'usual', string> = {
  usual: 'It also runs them without your change, where they must fail, and with the tests as they were.',
  refactor: 'This is a refactoring: they must also pass with the tests as they were.',
  'changes tests':
    'Existing tests are expected to change. It also runs them without your change to the code, where they must fail.',
  none: '',
};

function checks(project: Project, task: LiveTask): string {
  if (!task.verify.length) return 'This task has no automatic check. Show in your report how you know that it is done.';
  return lines(
    sentences(
      'When you stop, the plugin runs these, and all must pass.',
      project.config.checks.proof && PROOF[task.proof ?? 'usual'],
    ),
    clip(bullets(task.verify.map(codeSpan)), BUDGET.checks),
  );
}

function rules(project: Project, board: Board, task: LiveTask, route: Route, style: string[]): string {
  const tdd = board.plan.tddMode ?? project.config.tdd.mode;
  const { testFramework } = board.plan;
  const all = [
    sentences(
      `Work in ${folderOf(project, board)}.`,
      board.run.worktree &&
        !isDriver(board.run.owner) &&
        'It is a git worktree: use paths inside it, and cd there in each Bash call.',
    ),
    task.files.length &&
      `Keep to these files, and say so if the task needs another: ${listOf(task.files.map(codeSpan), 30)}.`,
    route.skills.length && `Load these with the Skill tool before you start: ${listOf(route.skills, 10)}.`,
    sentences(tdd && TESTING[tdd], testFramework && `Test framework: ${clip(testFramework, 100)}.`),
    style.length &&
      `The project's lint, format and type commands: ${listOf(style.map(codeSpan), 6)}. Your files should pass them.`,
    route.instructions && fillVariables(route.instructions, project.config.variables, folderOf(project, board)),
    'Ending your turn hands the task in, so run what you must wait for in the foreground.',
    'Other workers may share this folder. Leave changes that are not yours alone, and do not commit unless the task says to.',
    'End with a short report: what you changed and why, and what you assumed or left. If you cannot finish, start it with "Blocked:" and say what you need.',
  ];
  return bullets(all.filter((rule): rule is string => Boolean(rule)));
}

function context(project: Project, board: Board, task: LiveTask): string {
  const terms = [...task.files.map((file) => basename(file)), ...(task.title.match(/[\p{L}\p{N}]{5,}/gu) ?? [])];
  const notes = relevantNotes(project, board.name, terms.slice(0, 20), BUDGET.notes);
  const reports = dependencyReports(board, task);
  return paragraphs(
    clip(board.plan.context, BUDGET.context),
    reports.length && lines('What the tasks before this one reported:', bullets(reports)),
    notes.length && lines('From the notepads:', bullets(notes)),
    `The whole plan is ${board.file}; this task is at line ${task.line}.`,
  );
}

async function passages(project: Project, board: Board, task: LiveTask, { documents }: Route): Promise<string> {
  if (!project.config.documents.length && !documents?.length) return '';
  return (await import('../team/documents/quote.ts')).passagesFor(project, folderOf(project, board), task, documents);
}

function lastVerdict({ record: { lastFailure, check } }: LiveTask): string {
  const doubts = check?.proof?.doubts ?? [];
  if (doubts.length) return paragraphs('Its edits are in place, and its check passed.', describeDoubts(doubts));
  return lastFailure ? `Its edits are in place, and it failed its check. ${describeFailure(lastFailure)}` : '';
}

function lastAttempt(task: LiveTask): string {
  const { files = [] } = task.record;
  return paragraphs(
    files.length &&
      `An earlier worker on this task changed ${listOf(files.map(codeSpan), 30)}. Those edits are yours now, to finish or replace.`,
    lastVerdict(task),
  );
}

/** The id in a prompt that starts `[task 3]`, and the rest of that prompt. */
export function taskTag(prompt: string): { id: string; rest: string } | undefined {
  const [, id, rest = ''] = /^\s*\[task[\s:]+([^\]\n]{1,40})\][\s:]*(.*)$/is.exec(prompt) ?? [];
  return id ? { id: id.trim(), rest: rest.trim() } : undefined;
}

/** Everything that a worker needs for one task. `extra` is what the orchestrator wrote after `[task N]`. */
export async function briefFor(
  project: Project,
  board: Board,
  task: LiveTask,
  route: Route,
  extra: string,
): Promise<string> {
  const style = await styleCommands(folderOf(project, board));
  return paragraphs(
    `[task ${task.id}] ${clip(task.title, BUDGET.task)}`,
    clip(task.description, BUDGET.task),
    extra && `From the orchestrator: ${clip(extra, BUDGET.extra)}`,
    section('Checks', checks(project, task)),
    section('The last attempt', lastAttempt(task)),
    section('Rules', rules(project, board, task, route, style)),
    section("The plan's constraints", clip(board.plan.constraints, BUDGET.constraints)),
    section("From the team's documents", await passages(project, board, task, route)),
    section('Context', context(project, board, task)),
  );
}
