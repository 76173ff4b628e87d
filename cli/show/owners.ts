import type { Project } from '../../core/project.ts';
import type { Board } from '../../core/runs/board.ts';
import { groupByOwners, rulesOf } from '../../core/team/owners/codeowners.ts';
import { ownersOf } from '../../core/team/owners/rules.ts';
import { bullets, codeSpan, listOf, oneLine, paragraphs, unique } from '../../core/text/format.ts';

/** The report's section on who owns what the run changed. In code spans, the names notify nobody. */
export function ownersSection(project: Project, { tasks }: Board): string {
  const rules = rulesOf(project);
  const changed = tasks.flatMap(({ record: { files = [], changes = [], check } }) => {
    const measured = check?.change ? [...changes, check.change] : changes;
    // Without git nothing is measured, and only the edits that were seen are known.
    return measured.length ? measured.flatMap((change) => [...change.files, ...change.unclaimed]) : files;
  });
  const groups = groupByOwners(unique(changed).sort(), (path) => ownersOf(rules, path));
  const spans = (texts: string[]) => listOf(texts.map(oneLine).map(codeSpan), 20);
  const rows = [...groups].map(([owners, paths]) => `${spans(owners.split(' '))}: ${spans(paths)}`);
  return rows.length ? paragraphs('## Owners', bullets(rows)) : '';
}
