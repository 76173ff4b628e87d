import { overlap, stemsOf } from '../plans/titles.ts';
import type { Plan, Task } from '../plans/types.ts';
import type { Run, TaskRecord } from './record.ts';

/** People edit plans while they run. These rules say which task, and which plan, is still the same one. */

type Known = Pick<Task, 'key' | 'title' | 'verify'>;

const checksOf = ({ verify }: Known) => verify.join('\n');

/** Ways to recognise a task by its title, the surest first. */
const BY_TITLE: ((task: Known) => string)[] = [
  (task) => `${task.key}\0${task.title}\0${checksOf(task)}`,
  (task) => `${task.title}\0${checksOf(task)}`,
  (task) => `${task.key}\0${task.title}`,
  (task) => task.title,
];

/** The tasks by their likeness, with nothing for a likeness that several share. */
function byLikeness<T extends Known>(tasks: Set<T>, likeness: (task: Known) => string): Map<string, T | undefined> {
  const found = new Map<string, T | undefined>();
  for (const task of tasks) {
    const like = likeness(task);
    if (like) found.set(like, found.has(like) ? undefined : task);
  }
  return found;
}

/** A task's checks, if no other in either plan has the same. Having none says no more than its key does. */
function ownChecks(...plans: Known[][]): (task: Known) => string {
  const shared = new Set<string>();
  for (const tasks of plans)
    for (const [checks, task] of byLikeness(new Set(tasks), (each) => `\0${checksOf(each)}`))
      if (!task) shared.add(checks.slice(1));
  return (task) => (shared.has(checksOf(task)) ? '' : checksOf(task) || `\0${task.key}`);
}

/** The one that scores highest, if any does and no other is level with it. */
function best<T>(items: T[], score: (item: T) => number): T | undefined {
  const scores = items.map(score);
  const top = Math.max(0, ...scores);
  return top && scores.indexOf(top) === scores.lastIndexOf(top) ? items[scores.indexOf(top)] : undefined;
}

/** Tasks with the same checks, each of whose titles is the closest to the other. One that moved must keep more of it. */
function reworded<A extends Known, B extends Known>(olds: Set<A>, news: Set<B>): [B, A][] {
  const read = <T extends Known>(task: T) => ({ task, checks: checksOf(task), stems: stemsOf(task.title) });
  type Read = ReturnType<typeof read<Known>>;
  const score = (a: Read, b: Read) => (a.checks === b.checks ? overlap(a.stems, b.stems) : 0);
  const [before, after] = [[...olds].map(read), [...news].map(read)];
  return before.flatMap((old): [B, A][] => {
    const match = best(after, (each) => score(old, each));
    if (!match || (match.task.key !== old.task.key && score(old, match) < 2 / 3)) return [];
    return best(before, (each) => score(each, match)) === old ? [[match.task, old.task]] : [];
  });
}

/** For each of the `later` tasks that `isFree`, the earlier one that it is. A new title with new checks is another task. */
export function pairUp<A extends Known, B extends Known>(
  earlier: A[],
  later: B[],
  isFree: (task: B) => boolean = () => true,
): Map<B, A> {
  const pairs = new Map<B, A>();
  const [olds, news] = [new Set(earlier), new Set(later.filter(isFree))];
  const pairBy = (likeness: (task: Known) => string) => {
    const candidates = byLikeness(news, likeness);
    for (const [like, old] of byLikeness(olds, likeness)) {
      const task = candidates.get(like);
      if (!old || !task) continue;
      pairs.set(task, old);
      olds.delete(old);
      news.delete(task);
    }
  };
  for (const likeness of BY_TITLE) if (olds.size) pairBy(likeness);
  if (!olds.size || !news.size) return pairs;
  pairBy(ownChecks(earlier, later));
  return new Map([...pairs, ...reworded(olds, news)]);
}

export const goneKey = (title: string): string => `gone: ${title}`;

/** The records under the keys that their tasks have now. That of a task which is gone is kept, should it come back. */
export function followTasks(records: Run['tasks'], tasks: Task[], titlesBefore: string[] = []): Run['tasks'] {
  const entries = Object.entries(records);
  const known = entries.flatMap(([key, record]) => (record.identity ? [{ key, ...record.identity, record }] : []));
  // A task that was in the plan all along, with no record, is not what another has turned into.
  const untouched = new Set(titlesBefore);
  for (const { title } of known) untouched.delete(title);
  const pairs = pairUp(known, tasks, ({ title }) => !untouched.has(title));
  const placed = new Set(pairs.values());
  return Object.fromEntries<TaskRecord>([
    ...entries.filter(([, record]) => !record.identity),
    ...known.filter((old) => !placed.has(old)).map(({ title, record }) => [goneKey(title), record] as const),
    ...[...pairs].map(([task, { record }]) => [task.key, record] as const),
  ]);
}

const SAMPLE = 10;

export const outlineOf = ({ title, tasks }: Plan): Run['plan'] => ({
  title,
  tasks: tasks.map((task) => task.title),
  checks: tasks.flatMap(({ verify }) => verify).slice(0, SAMPLE),
});

/** Whether this run was of an earlier plan, which a new one has replaced under the same name. */
export function isOfAnotherPlan(run: Run, { title, tasks }: Plan): boolean {
  if (!tasks.length || tasks.some(({ mark }) => mark === 'done')) return false;
  const accepted = Object.values(run.tasks).some(({ receipts }) => receipts);
  if (run.state === 'complete' && accepted && !run.worktree) return true;
  const was = run.plan;
  if (!was) return false;
  const titles = new Set(was.tasks);
  const kept = tasks.filter((task) => titles.has(task.title)).length;
  if (2 * kept > Math.min(was.tasks.length, tasks.length)) return false;
  const sharesCheck = tasks.some(({ verify }) => verify.some((command) => was.checks.includes(command)));
  if (was.title === title) return !kept && !sharesCheck;
  // Unrelated plans share a task such as "Update the README", and a check such as `npm test`.
  return !sharesCheck || 2 * kept < Math.max(was.tasks.length, tasks.length);
}
