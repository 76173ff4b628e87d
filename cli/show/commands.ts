import { relative, sep } from 'node:path';
import { archivedBoards, readAnyBoard } from '../../core/archive/entries.ts';
import { explain } from '../../core/errors.ts';
import { lintPlan } from '../../core/plans/lint.ts';
import { readPlanFile } from '../../core/plans/store.ts';
import { openProject, type Project, STATE_FOLDERS, whereLooked } from '../../core/project.ts';
import type { Board } from '../../core/runs/board.ts';
import { plansInBoulders } from '../../core/runs/boulder.ts';
import { liveDriver } from '../../core/runs/driver.ts';
import { isUnderWay } from '../../core/runs/record.ts';
import { readBoards } from '../../core/runs/select.ts';
import { holdOf } from '../../core/sessions/holds.ts';
import { ownerWarnings } from '../../core/team/owners/lint.ts';
import { count, paragraphs, visible } from '../../core/text/format.ts';
import { describeDriver } from '../../core/wording/driver.ts';
import { planFileFor } from '../plan-argument.ts';
import { colour, columns, inProject, print, wrap } from '../terminal.ts';
import { boardAsJson } from './json.ts';
import { renderReport } from './report.ts';
import { renderBoard, renderSummary } from './status.ts';

/** Plans that are under way, and the one started last, are shown in full. The others get two lines each. */
function statusText(project: Project, name: string | undefined, json: boolean, all: boolean): string {
  const [latest] = plansInBoulders(project);
  const named = name === undefined ? undefined : readAnyBoard(project, name);
  const boards = named ? [named].filter(({ archived }) => !archived) : readBoards(project);
  const archived = named ? [named].filter(({ archived }) => archived) : all ? archivedBoards(project) : [];
  const archivedAsJson = archived.map((board) => ({ ...boardAsJson(board), archived: true }));
  if (json)
    return JSON.stringify({
      plans: [
        ...boards.map((board) => ({
          ...boardAsJson(board),
          hold: holdOf(project, board),
          unattended: liveDriver(project, board.run),
        })),
        ...archivedAsJson,
      ],
    });
  const isCurrent = (board: Board) => boards.length === 1 || board.name === latest || isUnderWay(board.run);
  const shown = [
    ...boards.filter((board) => !isCurrent(board)).map((board) => renderSummary(board, columns())),
    ...boards
      .filter(isCurrent)
      .map((board) => renderBoard(board, columns(), describeDriver(project, board) ?? holdOf(project, board))),
    archived.length && colour.bold('Archived'),
    ...archived.map((board) => (named ? renderBoard : renderSummary)(board, columns())),
  ];
  return (
    paragraphs(...shown) ||
    `There are no plans here yet. ${whereLooked(project)} In Claude Code, type "@plan" and what you want.`
  );
}

async function watch(root: string, draw: () => Promise<string>, redraws: boolean): Promise<void> {
  const { watch: watchFiles } = await import('chokidar');
  let shown = '';
  let timer: NodeJS.Timeout | undefined;
  const refresh = async () => {
    const text = await draw().catch(explain);
    if (text !== shown) print(redraws ? `\x1b[H\x1b[J${text}\n\n${colour.dim('Watching. Ctrl+C to leave.')}` : text);
    shown = text;
  };
  // The root is watched so that a state folder that is made later is seen, but nothing else in it is.
  const ignored = (path: string) => {
    const [top, inner] = relative(root, path).split(sep);
    return (
      top !== '' &&
      (!STATE_FOLDERS.includes(top ?? '') ||
        !['plans', 'runs', 'sessions', 'boulder.json', undefined].includes(inner) ||
        /\.(lock|tmp)$/.test(path))
    );
  };
  const soon = () => {
    clearTimeout(timer);
    timer = setTimeout(refresh, 80);
  };
  watchFiles(root, { ignored, ignoreInitial: true }).on('all', soon).on('ready', refresh).on('error', soon);
  // The time that a worker has taken moves on without any file changing.
  if (redraws) setInterval(refresh, 5000);
}

export function status(name: string | undefined, { json = false, watch: live = false, all = false }): Promise<void> {
  return inProject(async (project) => {
    const text = statusText(project, name, json, all);
    if (!live) return print(text);
    await watch(
      project.root,
      async () => statusText(await openProject(project.checkout), name, json, all),
      process.stdout.isTTY && !json,
    );
  });
}

export const report = (name: string): Promise<void> =>
  inProject((project) => print(renderReport(project, readAnyBoard(project, name))));

export function lint(given: string, { json = false }): Promise<void> {
  return inProject(async (project) => {
    const file = planFileFor(project, given);
    const { plan } = readPlanFile(file);
    const findings = [...lintPlan(plan, project.config), ...(await ownerWarnings(project, plan))];
    const [errors = [], warnings = []] = ['error', 'warning'].map((kind) =>
      findings.filter(({ severity }) => severity === kind),
    );
    if (errors.length) process.exitCode = 1;
    if (json) return print(JSON.stringify({ file, tasks: plan.tasks.length, errors, warnings }));
    for (const { line, severity, message } of findings) {
      print(
        `${visible(file)}:${line}: ${(severity === 'error' ? colour.red : colour.yellow)(severity)}\n  ${wrap(message, 2)}`,
      );
    }
    print(
      `${count(plan.tasks.length, 'task')}, ${count(errors.length, 'error')}, ${count(warnings.length, 'warning')}`,
    );
  });
}
