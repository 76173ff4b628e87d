import { dirname } from 'node:path';
import { recordFailure } from '../activity/failures.ts';
import { pickUp } from '../activity/handover.ts';
import { isFirstTime } from '../activity/once.ts';
import { explain } from '../errors.ts';
import { locate, type Project } from '../project.ts';
import { ownedRun } from '../sessions/running.ts';
import { readText, statOf } from '../storage/files.ts';
import { isCheckout, isInside, shortPath } from '../storage/paths.ts';
import { commitOf } from '../system/git.ts';
import { clip, count, firstOf, lines, oneLine, unique } from '../text/format.ts';
import { languageOf, MAX_FILE_BYTES } from './languages.ts';
import { CLEAN, type Edit, introduced, type Problem } from './problems.ts';

const MAX_SHOWN = 8;

function topOf(project: Project, file: string): string | undefined {
  const { root, checkout } = locate(dirname(file));
  if (root !== project.root && !isInside(project.root, file)) return undefined;
  return isCheckout(checkout) ? checkout : project.root;
}

function describe({ file, top }: Edit, problems: Problem[]): string {
  const ownFirst = problems.toSorted((a, b) => Number(b.file === file) - Number(a.file === file));
  const rows = unique(
    ownFirst.map((each) => `${shortPath(top, each.file)}:${each.line}: ${clip(oneLine(each.message), 300)}`),
  );
  return lines(`This edit introduced ${count(rows.length, 'error')}:`, ...firstOf(rows, MAX_SHOWN));
}

/** What the model should hear after an edit: usually nothing. */
export async function afterEdit(
  project: Project,
  session: string,
  callId: string,
  file: string,
): Promise<string | undefined> {
  const language = languageOf(project.config, file);
  const kept = language && pickUp<{ before?: string }>(callId);
  const top = language && topOf(project, file);
  if (!language || !top) return undefined;
  const once = (gap: string) =>
    isFirstTime(session, gap.split('\n')[0] ?? '') ? `Edit not checked: ${gap}` : undefined;
  if ((statOf(file)?.size ?? 0) > MAX_FILE_BYTES) return once(`${shortPath(top, file)} is over 2 MB.`);
  const after = readText(file);
  if (!kept || after === undefined || after === kept.before) return undefined;

  const edit: Edit = {
    file,
    before: kept.before,
    after,
    top,
    deadline: Date.now() + project.config.autoVerification.timeoutSeconds * 1000,
  };
  const checkers = await language.checkers();
  const comparisons = await Promise.all(
    checkers.map((check) => check(edit).catch((error) => ({ ...CLEAN, gap: explain(error) }))),
  );
  const problems = comparisons.flatMap((comparison) => introduced(edit, comparison));
  const gaps = comparisons.map(({ gap }) => gap && once(gap));
  if (problems.length) {
    recordFailure(session, await commitOf(top));
    return lines(describe(edit, problems), ...gaps);
  }
  const owned = comparisons.some(({ gap }) => gap) ? undefined : ownedRun(project, session);
  const remind = owned && isFirstTime(session, `run the tests ${owned.name} ${owned.run.startedAt}`);
  return (
    lines(...gaps, remind && 'No new errors. That is only a static check: run the tests before you report.') ||
    undefined
  );
}
