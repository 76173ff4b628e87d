import { snapshot } from '../checkpoints/snapshot.ts';
import type { Receipt } from '../checks/receipt.ts';
import { type Caller, requireApproval } from '../checks/run.ts';
import { Refusal } from '../errors.ts';
import type { Project } from '../project.ts';
import { inScratch } from '../proof/scratch.ts';

/** Runs commands on a copy of the checkout, so that a planner sees what they do before they go into a plan. */
export async function tryChecks(project: Project, caller: Caller, commands: string[]): Promise<Receipt[]> {
  requireApproval(project, caller, commands);
  const tree = await snapshot(project.checkout);
  if (!tree)
    throw new Refusal('Commands are tried on a copy, and that needs a git repository. Read the scripts instead.');
  return inScratch(project, caller, project.checkout, tree, async (run) => {
    const receipts: Receipt[] = [];
    for (const command of commands) receipts.push(await run(command));
    return receipts;
  });
}
