import { lstatSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { Refusal } from '../errors.ts';
import { planNames, planPath } from '../plans/store.ts';
import { type Project, prepareState } from '../project.ts';
import { runDocument } from '../runs/record.ts';
import { writeAtomic } from '../storage/files.ts';
import { removeIfEmpty } from '../storage/folders.ts';
import { withLock } from '../storage/lock.ts';
import { shortPath } from '../storage/paths.ts';
import { listOf, unique } from '../text/format.ts';
import { belongingsOf, dropCopied, isCopied } from './belongings.ts';
import { type Entry, LABEL } from './entries.ts';

/** Puts an archived plan back where it was. It overwrites nothing. */
export function restorePlan(project: Project, entry: Entry): Promise<void> {
  prepareState(project);
  return withLock(runDocument(project, entry.name).file, async () => {
    const belongings = belongingsOf(project, entry, 'archived');
    const missing = belongings.filter((each) => !isCopied(each));
    const namesake = planNames(project).includes(entry.name) && planPath(project, entry.name);
    // One of oh-my-opencode's is hidden by ours, as it was before. One of ours would hide the plan that comes back.
    const hiding = namesake && entry.from === '.omo' && namesake !== belongings[0]?.live ? [namesake] : [];
    const inTheWay = unique([...hiding, ...missing.map(({ live }) => live)]).filter((file) =>
      lstatSync(file, { throwIfNoEntry: false }),
    );
    if (inTheWay.length)
      throw new Refusal(
        `"${entry.id}" was not restored, because of ${listOf(inTheWay.map((file) => shortPath(project.root, file)))}. Archive or rename what has taken its name, and try again.`,
      );
    // The plan comes last, so that it never stands without its run.
    for (const { live, archived } of missing.toReversed()) await writeAtomic(live, readFileSync(archived));
    dropCopied(belongings, 'archived');
    rmSync(join(entry.folder, LABEL), { force: true });
    removeIfEmpty(entry.folder);
  });
}
