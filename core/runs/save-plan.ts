import { rmSync } from 'node:fs';
import { approvesAll } from '../checks/approvals.ts';
import type { Caller } from '../checks/run.ts';
import { Refusal } from '../errors.ts';
import { draftPath } from '../notes/drafts.ts';
import { describeFindings } from '../plans/errors.ts';
import { lintPlan } from '../plans/lint.ts';
import { parsePlan } from '../plans/parse.ts';
import { planFrom, planPath } from '../plans/store.ts';
import { applyMarks } from '../plans/tick.ts';
import type { Finding, Plan } from '../plans/types.ts';
import { type Project, statePath, updateState } from '../project.ts';
import { readDocument } from '../storage/document.ts';
import { readBytes, readText, writeAtomic } from '../storage/files.ts';
import { decode } from '../text/encoding.ts';
import { bullets, lines, unique } from '../text/format.ts';
import { type Board, toBoard } from './board.ts';
import { followTasks, isOfAnotherPlan, outlineOf } from './identity.ts';
import { requireOwner } from './ownership.ts';
import { blankRun, isUnderWay, type Run, replaceRun, runDocument } from './record.ts';
import { carriedMarks, loosenings, requireNoNewTicks } from './revision.ts';

function prepare(project: Project, name: string, content: string) {
  const next = planFrom(planPath(project, name), Buffer.from(content));
  const findings = lintPlan(next.plan, project.config);
  if (findings.some(({ severity }) => severity === 'error')) {
    throw new Refusal(
      lines('The plan was not saved. Fix the errors and call plan_save again:', describeFindings(findings)),
    );
  }
  return { next, findings };
}

/** What saving `content` would come to. `atStake` is what it would loosen in a plan that is under way. */
export function previewPlan(project: Project, name: string, content: string): { board: Board; atStake: string[] } {
  const { next } = prepare(project, name, content);
  const [present, run] = [readText(next.file), readDocument(runDocument(project, next.name))];
  const before = present === undefined ? undefined : parsePlan(present);
  if (!before || !isUnderWay(run) || isOfAnotherPlan(run, before))
    return { board: toBoard(next, blankRun()), atStake: [] };
  return { board: toBoard(next, { ...run, plan: undefined }), atStake: loosenings(before, next.plan, run) };
}

function requireConsent(caller: Caller, changes: string[]): void {
  if (!changes.length || caller.confirmed || caller.unattended || approvesAll()) return;
  throw new Refusal(
    lines(
      'The plan was not saved. Only the user can change or remove a check of a plan that is under way:',
      bullets(changes),
      'Ask them to edit the plan file.',
    ),
  );
}

/** What is known of an earlier plan by this name holds only for the tasks that are still ticked. */
function forgetEarlierPlan(run: Run, plan: Plan, isReplacement: boolean): void {
  const ticked = new Set(plan.tasks.filter(({ mark }) => mark === 'done').map(({ key }) => key));
  const records = Object.entries(followTasks(run.tasks, plan.tasks)).filter(([key]) => ticked.has(key));
  if (isReplacement && ticked.size) run.tasks = Object.fromEntries(records);
  else replaceRun(run, { ...blankRun(), worktree: isReplacement ? run.worktree : undefined });
}

export interface Saved {
  name: string;
  file: string;
  tasks: number;
  /** Where the text that it replaced is kept. */
  kept?: string;
  findings: Finding[];
}

export async function savePlan(project: Project, caller: Caller, name: string, content: string): Promise<Saved> {
  const { next, findings } = prepare(project, name, content);
  if (project.config.owners.length)
    findings.push(...(await (await import('../team/owners/lint.ts')).ownerWarnings(project, next.plan)));
  const kept = await updateState(project, runDocument(project, next.name), async (run) => {
    const present = readBytes(next.file);
    const before = present && parsePlan(decode(present));
    const isItsRun = before !== undefined && !isOfAnotherPlan(run, before);
    if (isItsRun && run.owner) requireOwner(project, { name: next.name, run }, caller.session);
    const underWay = isItsRun && isUnderWay(run);
    // Only a person's own client may bring in a plan that is partly done.
    if (underWay || caller.session) requireNoNewTicks(before, next.plan);
    if (underWay) requireConsent(caller, loosenings(before, next.plan, run));
    else forgetEarlierPlan(run, next.plan, isItsRun);
    if (underWay) {
      run.tasks = followTasks(
        run.tasks,
        next.plan.tasks,
        before.tasks.map(({ title }) => title),
      );
      for (const { key, title, verify } of next.plan.tasks)
        if (run.tasks[key]?.identity) run.tasks[key].identity = { title, verify };
      run.plan = outlineOf(next.plan);
      run.planWide = unique([...(run.planWide ?? []), ...next.plan.verify]);
    }

    const bytes = underWay ? applyMarks(next.bytes, carriedMarks(before, next.plan)) : next.bytes;
    const copy =
      present && !present.equals(bytes) ? statePath(project, 'kept', `${next.name}.${Date.now()}.md`) : undefined;
    if (copy && present) await writeAtomic(copy, present);
    await writeAtomic(next.file, bytes);
    return copy;
  });
  rmSync(draftPath(project, next.name), { force: true });
  return { name: next.name, file: next.file, tasks: next.plan.tasks.length, kept, findings };
}
