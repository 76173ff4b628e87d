import { inScope, normalise } from '../../plans/scope.ts';
import { type Finding, type Plan, warning } from '../../plans/types.ts';
import type { Project } from '../../project.ts';
import { shortPath } from '../../storage/paths.ts';
import { codeSpan, listOf, oneLine, unique } from '../../text/format.ts';
import { projectFiles } from '../files.ts';
import { groupByOwners, otherOwners, rulesOf } from './codeowners.ts';

/** A warning for each task whose `Files` belong to another team. */
export async function ownerWarnings(project: Project, plan: Plan): Promise<Finding[]> {
  const { root, checkout, config } = project;
  const rules = config.owners.length ? rulesOf(project) : [];
  if (!rules.length) return [];
  // Where git cannot list the files, each entry is judged by its own text.
  const existing = new Set(await projectFiles(checkout).catch(() => []));

  /** A folder or a glob stands for the files that it has now, and else for one that it may come to have. */
  function pathsOf(given: string): string[] {
    const entry = normalise(given.startsWith(root) ? shortPath(root, given) : given).replace(/^\//, '');
    if (existing.has(entry)) return [entry];
    const start = entry === '.' ? '' : entry.replace(/[*?{].*/s, '');
    const covered = [...existing].filter((path) => path.startsWith(start) && inScope([entry], path));
    if (covered.length || entry.startsWith('../')) return covered;
    return [/[\\/]$/.test(given) ? `${entry}/*` : entry];
  }

  return plan.tasks.flatMap(({ id, line, files }) => {
    const groups = groupByOwners(unique(files.flatMap(pathsOf)), (path) => otherOwners(rules, config.owners, path));
    const shown = [...groups].map(([owners, paths]) => `${listOf(paths.map(oneLine).map(codeSpan), 3)} (${owners})`);
    if (!shown.length) return [];
    return warning(
      'other-owners',
      line,
      `Task ${id} has files that belong to others: ${listOf(shown, 5)}. The user is asked before a worker writes them, and an unattended run cannot.`,
    );
  });
}
