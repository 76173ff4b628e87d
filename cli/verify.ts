import { approve, listCommands } from '../core/checks/approvals.ts';
import { outcomeOf, passed } from '../core/checks/receipt.ts';
import { missingApprovals, onceEach, runUntilFailure } from '../core/checks/run.ts';
import { sandboxNotice } from '../core/checks/sandbox.ts';
import { Refusal } from '../core/errors.ts';
import type { Project } from '../core/project.ts';
import { folderOf, readBoard } from '../core/runs/board.ts';
import { planWideCommands } from '../core/runs/commands.ts';
import { lines } from '../core/text/format.ts';
import { askYesNo, canAsk, colour, columns, inProject, print, truncate } from './terminal.ts';

async function getApproval(project: Project, commands: string[]): Promise<void> {
  if (!commands.length) return;
  const listing = lines(
    sandboxNotice(project),
    'These commands are not approved for this project yet:',
    listCommands(commands),
  );
  if (!canAsk())
    throw new Refusal(lines(listing, 'Nothing was run. Read them, then pass --yes or set OH_MY_CLAUDE_APPROVE=1.'));
  print(listing);
  if (!(await askYesNo('Approve them, also for runs and their trials on copies with older code?')))
    throw new Refusal('Nothing was run.');
  await approve(project, commands);
}

/** Reruns every check of a plan, whatever its boxes say. It changes neither the plan nor its receipts. */
export function verify(name: string, { yes = false }): Promise<void> {
  return inProject(async (project) => {
    const board = readBoard(project, name);
    // A reviewer checks the checkout that they are in, unless the run has a worktree of its own.
    const folder = board.run.worktree ? folderOf(project, board) : project.checkout;
    const planWide = await planWideCommands(board, folder);
    const groups = [
      ...board.tasks.map(({ id, title, verify }) => ({ label: `${id} ${title}`, verify })),
      ...planWide.map((command) => ({ label: 'Whole plan', verify: [command] })),
    ];
    const commands = groups.flatMap((group) => group.verify);
    if (!commands.length)
      throw new Refusal(`"${board.name}" has no checks, so there is nothing to verify. Add Verify commands to it.`);
    const caller = { unattended: yes };
    await getApproval(project, missingApprovals(project, caller, commands));

    const run = onceEach(project, caller, folder);
    const totals = { passed: 0, failed: 0, unchecked: 0 };
    const signs = { passed: colour.green('✓'), failed: colour.red('✗'), unchecked: colour.yellow('~') };
    for (const group of groups) {
      const receipts = await runUntilFailure(group.verify, run);
      const outcome = !receipts.length ? 'unchecked' : receipts.every(passed) ? 'passed' : 'failed';
      totals[outcome]++;
      print(`${signs[outcome]} ${truncate(group.label, columns() - 2)}`);
      if (!receipts.length) print(colour.dim('  no check'));
      for (const receipt of receipts) {
        print(colour.dim(`  ${truncate(`$ ${receipt.command}`, columns() - 30)}  ${outcomeOf(receipt)}`));
        if (!passed(receipt) && receipt.output) print(receipt.output.replace(/^/gm, '  │ '));
      }
    }
    print(`\n${totals.passed} passed, ${totals.failed} failed, ${totals.unchecked} without a check`);
    if (totals.failed) process.exitCode = 1;
  });
}
