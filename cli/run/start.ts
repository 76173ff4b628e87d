import { approve, approvesAll, listCommands } from '../../core/checks/approvals.ts';
import { sandboxNotice } from '../../core/checks/sandbox.ts';
import { Refusal } from '../../core/errors.ts';
import { openProject, type Project } from '../../core/project.ts';
import { isComplete, progressOf, readBoard } from '../../core/runs/board.ts';
import { lines, visible } from '../../core/text/format.ts';
import type { RunOptions } from '../../core/unattended/drive.ts';
import { type Prepared, prepare } from '../../core/unattended/prepare.ts';
import { askYesNo, canAsk, print, wrap } from '../terminal.ts';
import { detach } from './detach.ts';
import { endedEvent, runInForeground } from './foreground.ts';
import { openSession, requireTmux } from './tmux.ts';

type Flags = Partial<RunOptions> & { json?: boolean; detach?: boolean; tmux?: boolean };

async function getApproval(project: Project, { commands, tools }: Prepared, { yes, json }: Flags): Promise<void> {
  if (yes || approvesAll()) return tools.length ? approve(project, tools) : undefined;
  const all = [...commands, ...tools];
  if (!all.length) return;
  const where = project.config.checks.proof ? ', in place and on copies of the project with older code' : '';
  const listing = lines(
    wrap(`The run needs these commands${where}. They are not approved for this project yet:`),
    listCommands(all),
    sandboxNotice(project),
  );
  if (json || !canAsk()) throw new Refusal(lines(listing, 'Nothing was started. Read them, then pass --yes.'));
  print(listing);
  if (!(await askYesNo('Approve them, and start?'))) throw new Refusal('Nothing was started.');
  await approve(project, all);
}

export async function start(given: string, flags: Flags): Promise<void> {
  const { json = false, detach: isDetached, tmux, ...chosen } = flags;
  const options: RunOptions = { here: false, review: true, yes: false, retry: false, allow: [], ...chosen };
  const project = await openProject(process.cwd());
  const board = readBoard(project, given);
  if (isComplete(board)) {
    const summary = visible(`"${board.name}" is complete already: ${progressOf(board)} done.`);
    return print(json ? endedEvent({ outcome: 'complete', board, costUsd: 0, summary }) : summary);
  }
  if (tmux) requireTmux();
  const prepared = await prepare(project, board, options);
  await getApproval(project, prepared, flags);
  const order = { name: board.name, place: prepared.place, options };
  if (!isDetached && !tmux) return runInForeground(project, order, json);
  await detach(order, json);
  if (tmux) await openSession(project, board.name);
}
