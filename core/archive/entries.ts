import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { explain, Refusal } from '../errors.ts';
import { findPlan, readPlanFile } from '../plans/store.ts';
import { type Project, STATE_FOLDERS, statePath } from '../project.ts';
import { type Board, readBoard, toBoard } from '../runs/board.ts';
import { runDocument } from '../runs/record.ts';
import { readDocument } from '../storage/document.ts';
import { listFolder } from '../storage/files.ts';
import { isName } from '../storage/names.ts';
import { listOf } from '../text/format.ts';

/** `archive.json`. An entry that was made by hand has none. */
export interface Label {
  /** The plan's name. */
  name: string;
  /** The state folder that the plan was in. */
  from: string;
  archivedAt: string;
}

/** A folder in `.sisyphus/archive/`. Its `id` is the plan's name, or `NAME~1` and so on for earlier plans of that name. */
export interface Entry extends Label {
  id: string;
  folder: string;
}

export const LABEL = 'archive.json';
export const PLAN = 'plan.md';
export const RUN = 'run.json';

export const archivePath = (project: Project, ...parts: string[]): string => statePath(project, 'archive', ...parts);

/** An archive can come with a clone, so its label may not lead a restore anywhere but to a plan's own places. */
function readEntry({ warnings }: Project, id: string, folder: string): Entry {
  const blank = { name: id, from: '.sisyphus', archivedAt: '' };
  const { name, from, archivedAt } = readDocument({ file: join(folder, LABEL), blank, warnings });
  return {
    id,
    folder,
    archivedAt,
    name: isName(name) ? name : id,
    from: STATE_FOLDERS.includes(from) ? from : blank.from,
  };
}

/** What can be read of each item. The rest become warnings. */
function readEach<T, R>(project: Project, items: T[], read: (item: T) => R): R[] {
  return items.flatMap((item) => {
    try {
      return [read(item)];
    } catch (error) {
      project.warnings.add(explain(error));
      return [];
    }
  });
}

/** The latest first. */
function archiveEntries(project: Project): Entry[] {
  const ids = listFolder(archivePath(project)).filter(
    (id) => !id.startsWith('.') && existsSync(archivePath(project, id, PLAN)),
  );
  return readEach(project, ids, (id) => readEntry(project, id, archivePath(project, id))).sort((a, b) =>
    b.archivedAt.localeCompare(a.archivedAt),
  );
}

/** By its id, its plan's name or its path, whatever the letter case. */
function findEntry(project: Project, given: string): Entry | undefined {
  const wanted = given
    .trim()
    .replace(/^.*archive[\\/]([^\\/]+)(?:[\\/](?:plan\.md)?)?$|^(?:.*plans[\\/])?(.*)\.md$/i, '$1$2');
  const folded = (name: string) => name.normalize().toLowerCase();
  const entries = archiveEntries(project);
  return (
    entries.find(({ id }) => id === wanted) ??
    entries.find(({ id, name }) => [id, name].map(folded).includes(folded(wanted)))
  );
}

export function requireEntry(project: Project, given: string): Entry {
  const entry = findEntry(project, given);
  if (entry) return entry;
  const ids = archiveEntries(project).map(({ id }) => id);
  throw new Refusal(
    `There is no archived plan named "${given}". ${ids.length ? `The archive has: ${listOf(ids)}.` : 'The archive is empty.'}`,
  );
}

function boardOf(project: Project, { id, folder }: Entry): Board {
  const run = readDocument({ ...runDocument(project, id), file: join(folder, RUN) });
  return toBoard({ ...readPlanFile(join(folder, PLAN)), name: id }, run);
}

export const archivedBoards = (project: Project): Board[] =>
  readEach(project, archiveEntries(project), (entry) => boardOf(project, entry));

/** The archived plan that `given` means, unless it means one that is not archived. */
export function onlyArchived(project: Project, given: string): Entry | undefined {
  try {
    findPlan(project, given);
    return undefined;
  } catch (error) {
    const entry = findEntry(project, given);
    if (entry) return entry;
    throw error;
  }
}

/** For commands that only read: the plan of that name, or else the archived one. */
export function readAnyBoard(project: Project, given: string): Board & { archived: boolean } {
  const entry = onlyArchived(project, given);
  return { ...(entry ? boardOf(project, entry) : readBoard(project, given)), archived: entry !== undefined };
}
