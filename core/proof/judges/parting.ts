import { type Difference, differences } from '../../checkpoints/changes.ts';
import { type Entry, entriesOf, isPlainFile, readBlobs } from '../../checkpoints/trees.ts';
import { formatOf } from './formats.ts';
import { importedByProduct } from './imported.ts';
import { isByProduct, isJudge, isSettings, isTest } from './names.ts';
import { judgeTexts, type Part, sourceText } from './parts.ts';
import { type Reach, reachOf } from './reach.ts';
import { runsNoCode } from './steps.ts';

export interface ChangedFile extends Difference {
  /** Empty where the file is missing, is not a plain file or is very large. */
  oldText: string;
  newText: string;
  changesSource: boolean;
  changesJudges: boolean;
  /** A judge that was there before changed or went. */
  altersJudges: boolean;
  /** Both versions of a file that may hold source and judges together. */
  parts?: { old: Part[]; now: Part[] };
}

/** A change, parted into source and judges. */
export interface Parted {
  folder: string;
  before: string;
  after: string;
  commands: string[];
  oldEntries: Map<string, Entry>;
  newEntries: Map<string, Entry>;
  reach: Reach;
  files: ChangedFile[];
}

const MAX_TEXT_BYTES = 2_000_000;
const CODE = /\.(?:[cm]?[jt]sx?|py|rs|rb|go|sh|toml|cfg|ini)$/;

type Versions = Difference & Pick<ChangedFile, 'oldText' | 'newText'>;

async function partsOf({ path, oldText, newText }: Versions, { goals }: Reach): Promise<ChangedFile['parts']> {
  const format = formatOf(path);
  try {
    return format && { old: await format.parts(oldText, goals), now: await format.parts(newText, goals) };
  } catch {
    // What cannot be read has no judges in it that work.
    return undefined;
  }
}

async function classify(file: Versions, reach: Reach, products: Set<string>): Promise<ChangedFile> {
  // Settings and fixtures decide nothing in a check that only reads them.
  const onlyReads = runsNoCode(reach.steps);
  const byName = !products.has(file.path) && (onlyReads ? isTest(file.path) : isJudge(file.path));
  const isWhollyJudge = byName || (!onlyReads && reach.scripts.has(file.path));
  const parts = isWhollyJudge || onlyReads ? undefined : await partsOf(file, reach);
  const [old, now] = [judgeTexts(parts?.old ?? []), judgeTexts(parts?.now ?? [])];
  const altersJudges = [...old].some(([name, text]) => now.get(name) !== text);
  if (parts && (altersJudges || old.size !== now.size)) {
    const changesSource = sourceText(parts.old) !== sourceText(parts.now);
    return { ...file, parts, changesSource, changesJudges: true, altersJudges };
  }
  const changesJudges = isWhollyJudge;
  return { ...file, changesSource: !changesJudges, changesJudges, altersJudges: changesJudges && Boolean(file.from) };
}

export async function partChange(
  folder: string,
  before: string,
  after: string,
  commands: string[],
  taskFiles?: string[],
): Promise<Parted> {
  const [all, oldEntries, newEntries] = await Promise.all([
    differences(folder, before, after),
    entriesOf(folder, before),
    entriesOf(folder, after),
  ]);
  const changed = all.filter(({ path }) => !isByProduct(path));
  const readable = changed
    .filter(({ path }) => CODE.test(path) || formatOf(path))
    .flatMap(({ from, to }) => [from, to]);
  const [products, reach, blobs] = await Promise.all([
    importedByProduct(folder, after, pathsOf(changed)),
    reachOf(folder, [oldEntries, newEntries], commands, taskFiles),
    readBlobs(
      folder,
      readable.filter(isPlainFile).map(({ id }) => id),
    ),
  ]);
  const textOf = (entry?: Entry) => {
    const blob = entry && blobs.get(entry.id);
    return blob && blob.length <= MAX_TEXT_BYTES ? blob.toString().replace(/^\ufeff/, '') : '';
  };
  const files = await Promise.all(
    changed.map((each) => classify({ ...each, oldText: textOf(each.from), newText: textOf(each.to) }, reach, products)),
  );
  return { folder, before, after, commands, oldEntries, newEntries, reach, files };
}

/** Its judges are settings or scripts, and not tests. */
export const isTooling = ({ path, parts }: ChangedFile): boolean =>
  isSettings(path) || (parts !== undefined && !path.endsWith('.rs'));

export const sourceOf = ({ files }: Parted): ChangedFile[] => files.filter(({ changesSource }) => changesSource);
export const pathsOf = (files: Difference[]): string[] => files.map(({ path }) => path);
