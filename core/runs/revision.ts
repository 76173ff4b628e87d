import { Refusal } from '../errors.ts';
import type { Mark, Plan, Task } from '../plans/types.ts';
import { codeSpan, listOf } from '../text/format.ts';
import { sameCommands } from './board.ts';
import { pairUp } from './identity.ts';
import type { Run } from './record.ts';

/** The rules for replacing one text of a plan with another. */

/** The ways in which `after` asks less of the work than `before` did. */
export function loosenings(before: Plan, after: Plan, run: Run): string[] {
  const successors = pairUp(after.tasks, before.tasks);
  const dropped = (owner: string, was: string[], is: string[]) =>
    was
      .filter((command) => !is.includes(command))
      .map(
        (command) =>
          `${owner}: ${codeSpan(command)} ${is.length ? `becomes ${is.map(codeSpan).join(', ')}` : 'is removed'}`,
      );
  // A plan's first `Verify` takes the place of the project's own commands, which the baseline ran.
  const planWide =
    before.verify.length || !after.verify.length ? before.verify : (run.baseline ?? []).map(({ command }) => command);
  return [
    ...dropped('whole plan', planWide, after.verify),
    ...before.tasks.flatMap((task) => dropped(`task ${task.id}`, task.verify, successors.get(task)?.verify ?? [])),
    ...before.tasks.flatMap((task) => {
      const proof = successors.get(task)?.proof;
      return proof && proof !== task.proof ? `task ${task.id}: its Proof becomes "${proof}"` : [];
    }),
    ...(before.tddMode === 'enforced' && after.tddMode !== 'enforced' ? ['TDD is no longer enforced'] : []),
  ];
}

export function requireNoNewTicks(before: Plan | undefined, after: Plan): void {
  const predecessors = pairUp(before?.tasks ?? [], after.tasks);
  const forged = after.tasks
    .filter((task) => task.mark === 'done' && predecessors.get(task)?.mark !== 'done')
    .map(({ id }) => id);
  if (!forged.length) return;
  throw new Refusal(
    `plan_save cannot tick a box, and this content ticks task ${listOf(forged)}. Leave it open, and use boulder_update, which runs the check.`,
  );
}

/** A task that is done or blocked stays so, unless its title or its checks have changed. */
export function carriedMarks(before: Plan, after: Plan): Map<Task, Mark> {
  const predecessors = pairUp(before.tasks, after.tasks);
  const marks = new Map<Task, Mark>();
  for (const task of after.tasks) {
    const old = predecessors.get(task);
    if (old && old.mark !== 'open')
      marks.set(task, old.title === task.title && sameCommands(old.verify, task.verify) ? old.mark : 'open');
  }
  return marks;
}
