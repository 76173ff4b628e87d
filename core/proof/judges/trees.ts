import { type Entry, MODES, withEntries, writeBlob } from '../../checkpoints/trees.ts';
import { Refusal } from '../../errors.ts';
import { formatOf } from './formats.ts';
import { isRunnerSettings, isSettings, isTest } from './names.ts';
import { type ChangedFile, type Parted, sourceOf } from './parting.ts';
import { mix, type Part } from './parts.ts';
import { declarationsGained, moduleName } from './rust.ts';

/** The trees on which the trials run: one side's source with the other side's judges. */

/** `after` with these files given an entry, or a text, or removed. */
export async function withEdits(
  { folder, after, oldEntries, newEntries }: Parted,
  edits: Iterable<readonly [string, Entry | string | undefined]>,
): Promise<string> {
  const entries = new Map<string, Entry | undefined>();
  for (const [path, edit] of edits) {
    const mode = (newEntries.get(path) ?? oldEntries.get(path))?.mode ?? MODES.file;
    entries.set(path, typeof edit === 'string' ? { mode, id: await writeBlob(folder, edit) } : edit);
  }
  return withEntries(folder, after, entries);
}

function joined(path: string, like: string, parts: Part[] | undefined): string {
  if (!parts) throw new Refusal(`The tests in ${path} cannot be parted from the code around them.`);
  return formatOf(path)?.join?.(parts, like) ?? parts.map(({ text }) => text).join('');
}

export function oldSourceTree(parted: Parted): Promise<string> {
  const source = sourceOf(parted);
  const newModules = source.filter(({ path, from }) => !from && path.endsWith('.rs'));
  const withTests = newModules.filter(({ parts }) => parts);
  const leadsToTests = ({ path }: ChangedFile) =>
    withTests.some((each) => each.path === path || each.path.startsWith(path.replace(/(?:\/mod)?\.rs$/, '/')));
  const kept = newModules.filter(leadsToTests);
  const names = new Set(kept.map(({ path }) => moduleName(path)));
  const versionOf = (file: ChangedFile) => {
    const { path, parts, from, to, oldText, newText } = file;
    const text = parts && to ? joined(path, oldText || newText, mix(parts.old, parts.now)) : undefined;
    const gained =
      path.endsWith('.rs') && (from || kept.includes(file)) && declarationsGained(text ?? oldText, newText, names);
    return gained ? (text ?? oldText) + gained : (text ?? from);
  };
  return withEdits(
    parted,
    source.map((file) => [file.path, versionOf(file)]),
  );
}

/** New settings that could keep old tests from running, or from failing. */
export const addsRunnerSettings = ({ path, from, parts }: ChangedFile): boolean =>
  parts
    ? !path.endsWith('.rs') &&
      parts.now.some(({ judge, isHarmless }) => judge && !isHarmless && !parts.old.some((old) => old.judge === judge))
    : !from && isRunnerSettings(path);

/** New tests go too, as they may need the new helpers. What a command names stays, or the command could not run. */
export function oldJudgesTree(parted: Parted): Promise<string> {
  const judges = parted.files.filter(({ changesJudges }) => changesJudges);
  const isNamed = (path: string) => parted.reach.paths.has(path);
  const keepsTests = judges.some(({ path, from }) => !from && isNamed(path) && !isSettings(path));
  const versionOf = ({ path, parts, from, to, newText }: ChangedFile) => {
    if (parts)
      return (
        to &&
        joined(
          path,
          newText,
          mix(parts.now, parts.old, ({ isHarmless }) => isHarmless === true),
        )
      );
    if (from || isNamed(path)) return from ?? to;
    return !isRunnerSettings(path) && (isSettings(path) || (keepsTests && !isTest(path))) ? to : undefined;
  };
  return withEdits(
    parted,
    judges.map((file) => [file.path, versionOf(file)]),
  );
}
