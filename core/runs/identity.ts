import type { Plan, Task } from '../plans/types.ts';
import type { Run, TaskRecord } from './record.ts';

/** People edit plans while they run. These rules say which task, and which plan, is still the same one. */

type Known = Pick<Task, 'key' | 'title' | 'verify'>;

const checksOf = ({ verify }: Known) => verify.join('\n');

/** Ways to recognise a task, the surest first. A new title together with new checks is another task. */
const LIKENESSES: ((task: Known) => string)[] = [
  (task) => `${task.key}\0${task.title}\0${checksOf(task)}`,
  (task) => `${task.title}\0${checksOf(task)}`,
  (task) => `${task.key}\0${task.title}`,
  (task) => task.title,
  (task) => `${task.key}\0${checksOf(task)}`,
  checksOf,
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

/** For each of the `later` tasks, the earlier one that it is. */
export function pairUp<A extends Known, B extends Known>(earlier: A[], later: B[]): Map<B, A> {
  const pairs = new Map<B, A>();
  const [olds, news] = [new Set(earlier), new Set(later)];
  for (const likeness of LIKENESSES) {
    if (!olds.size) break;
    const candidates = byLikeness(news, likeness);
    for (const [like, old] of byLikeness(olds, likeness)) {
      const task = candidates.get(like);
      if (!old || !task) continue;
      pairs.set(task, old);
      olds.delete(old);
      news.delete(task);
    }
  }
  return pairs;
}

/** The records under the keys that their tasks have now. That of a task which is gone is kept, should it come back. */
export function followTasks(records: Run['tasks'], tasks: Task[], titlesBefore: string[] = []): Run['tasks'] {
  const entries = Object.entries(records);
  const known = entries.flatMap(([key, record]) => (record.identity ? [{ key, ...record.identity, record }] : []));
  // A task that was in the plan all along, with no record, is not what another has turned into.
  const untouched = new Set(titlesBefore);
  for (const { title } of known) untouched.delete(title);
  const pairs = pairUp(
    known,
    tasks.filter(({ title }) => !untouched.has(title)),
  );
  const placed = new Set(pairs.values());
  return Object.fromEntries<TaskRecord>([
    ...entries.filter(([, record]) => !record.identity),
    ...known.filter((old) => !placed.has(old)).map(({ title, record }) => [`gone: ${title}`, record] as const),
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
  const titles = new Set(was?.tasks);
  if (!was || tasks.some((task) => titles.has(task.title))) return false;
  return was.title !== title || !tasks.some(({ verify }) => verify.some((command) => was.checks.includes(command)));
}
