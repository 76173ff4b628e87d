import { builtInCategories } from '../config/load.ts';
import type { Config } from '../config/schema.ts';
import { cannotFail } from '../shell/cannot-fail.ts';
import { codeSpan, listOf, unique } from '../text/format.ts';
import { errorsIn } from './errors.ts';
import { edgesOf, waves } from './graph.ts';
import { fixedStart, mayOverlap, normalise } from './scope.ts';
import { type Finding, type Plan, type Task, warning } from './types.ts';

const weakChecks = (commands: string[], line: number, owner: string) =>
  commands
    .filter(cannotFail)
    .map((command) =>
      warning(
        'cannot-fail',
        line,
        `${owner}: ${codeSpan(command)} cannot fail, so it proves nothing. Use a command whose exit code shows the result.`,
      ),
    );

function taskWarnings(task: Task, categories: string[]): Finding[] {
  const found = weakChecks(task.verify, task.line, `Task ${task.id}`);
  if (!task.verify.length) {
    found.push(
      warning(
        'no-check',
        task.line,
        `Task ${task.id} has no check. Add a Verify command, or it is recorded as unchecked.`,
      ),
    );
  }
  if (task.category && !categories.includes(task.category)) {
    found.push(
      warning(
        'unknown-category',
        task.line,
        `Task ${task.id} has the unknown category "${task.category}". Use one of: ${listOf(categories, 20)}.`,
      ),
    );
  }
  return found;
}

/** For each entry, those that it may overlap. Once sorted, only the ones that follow it with the same start can. */
function overlapping(entries: string[]): Map<string, string[]> {
  const sorted = entries
    .map((entry) => ({ entry, start: fixedStart(entry) }))
    .sort((a, b) => (a.start < b.start ? -1 : 1));
  const found = new Map(entries.map((entry) => [entry, [entry]]));
  for (const [index, { entry, start }] of sorted.entries()) {
    for (let at = index + 1; sorted[at]?.start.startsWith(start); at++) {
      const other = sorted[at]?.entry ?? '';
      if (!mayOverlap(entry, other)) continue;
      found.get(entry)?.push(other);
      found.get(other)?.push(entry);
    }
  }
  return found;
}

/** Tasks that neither wait for each other nor keep to their own files. */
function sharedFiles(tasks: Task[]): Finding[] {
  const edges = edgesOf(tasks);
  const ordered = waves(tasks).waves.flat();
  const bitOf = new Map(ordered.map(({ id }, index) => [id, 1n << BigInt(index)]));
  /** For each task, a bit for itself and for every task that it comes after. */
  const past = new Map<string, bigint>();
  /** For each entry, a bit for every task that names it. */
  const users = new Map<string, bigint>();
  const relatives = overlapping(unique(tasks.flatMap(({ files }) => files.map(normalise))));
  return ordered.flatMap((task) => {
    const own = bitOf.get(task.id) ?? 0n;
    const before = (edges.get(task.id) ?? []).reduce((bits, id) => bits | (past.get(id) ?? 0n), own);
    past.set(task.id, before);
    const found = task.files.map(normalise).flatMap((entry) => {
      const related = relatives.get(entry) ?? [];
      const rivals = related.reduce((bits, other) => bits | (users.get(other) ?? 0n), 0n) & ~before;
      users.set(entry, (users.get(entry) ?? 0n) | own);
      const rival = rivals ? ordered[rivals.toString(2).length - 1] : undefined;
      if (!rival) return [];
      return warning(
        'shared-file',
        task.line,
        `Tasks ${rival.id} and ${task.id} could run together and share ${codeSpan(entry)}. They will take turns; if the order matters, state it with "Blocked By".`,
      );
    });
    return found.slice(0, 1);
  });
}

export function lintPlan(plan: Plan, config: Config): Finding[] {
  const categories = Object.keys({ ...builtInCategories(), ...config.categories });
  return [
    ...errorsIn(plan),
    ...plan.findings.filter(({ severity }) => severity === 'warning'),
    ...weakChecks(plan.verify, plan.verifyLine, 'The plan'),
    ...plan.tasks.flatMap((task) => taskWarnings(task, categories)),
    ...sharedFiles(plan.tasks),
  ].sort((a, b) => a.severity.localeCompare(b.severity) || a.line - b.line);
}
