import { existsSync, lstatSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { shippedData } from '../../core/config/load.ts';
import { explain, Refusal } from '../../core/errors.ts';
import { locate } from '../../core/project.ts';
import { readBytes, readText, writeAtomic } from '../../core/storage/files.ts';
import { removeIfEmpty } from '../../core/storage/folders.ts';
import { shortPath, slashed } from '../../core/storage/paths.ts';
import { settingsFiles, userPath } from '../../core/storage/places.ts';
import { excludeFromGit } from '../../core/system/git-exclude.ts';
import { shellQuote, unique } from '../../core/text/format.ts';
import { pluginFiles } from './copy.ts';
import { nodeAt } from './json-edit.ts';
import { launcherChanges } from './launcher.ts';
import { eitherOf, reconcile, type Wanted } from './ledger.ts';
import { hasFiles, isOurs, removeCopy, replaceCopy, requireOurs } from './placing.ts';
import { styleOf } from './project-style.ts';
import { type Choices, type InstallRecord, readRecord, saveRecord } from './record.ts';
import { type Scope, SERVER_ID } from './scope.ts';

/** Works out every change before making any, so that a refusal leaves all as it was, and a dry run is the real plan. */

export interface Change {
  verb: 'add' | 'copy' | 'edit' | 'remove';
  path: string;
  detail?: string;
  apply(): void | Promise<void>;
}

export interface Request {
  /** Absent to uninstall. */
  choices?: Choices;
  /** Whether to write the copy: never, if it differs, or in any case. */
  copy: 'leave' | 'refresh' | 'rewrite';
  /** Whether to put back additions that the user has deleted. */
  restore: boolean;
}

function statusLineFor(scope: Scope, notes: Set<string>): Wanted[] {
  const value = {
    type: 'command',
    command: `node ${shellQuote(slashed(join(scope.copy, 'dist', 'cli.cjs')))} statusline`,
  };
  const files = scope.project ? settingsFiles(scope.project) : [scope.settings];
  const isOwn = (file: string) => {
    const text = readText(file) ?? '';
    return (
      nodeAt(text, ['statusLine']) &&
      !/oh-my-claude.*cli\.cjs'? statusline$/.test(nodeAt(text, ['statusLine', 'command'])?.value)
    );
  };
  const own = files.find(isOwn);
  if (own) notes.add(`Your own status line in ${own} is kept. To show progress in it, have it call: ${value.command}`);
  return own ? [] : [{ path: ['statusLine'], value }];
}

/** A file that was made for our settings goes with them, unless the user has since made it a link. */
const emptied = (file: string) =>
  existsSync(file) && lstatSync(file).isSymbolicLink() ? Buffer.from('{}\n') : undefined;

function settingsChanges(
  scope: Scope,
  record: InstallRecord,
  { choices, restore }: Request,
  notes: Set<string>,
): Change[] {
  const rules = shippedData<Record<string, string[]>>('permissions')[choices?.permissions ?? 'none'] ?? [];
  const servers = choices?.research ? Object.entries(shippedData<object>('research')) : [];
  const wanted: Record<'settings' | 'servers', Wanted[]> = {
    settings: [
      ...rules.map((item) => ({ path: ['permissions', 'allow'], item })),
      ...(scope.project && rules.length ? [{ path: ['enabledMcpjsonServers'], item: SERVER_ID }] : []),
      ...(choices?.statusline ? statusLineFor(scope, notes) : []),
    ],
    servers: servers.map(([name, value]) => ({ path: ['mcpServers', name], value })),
  };
  return (['settings', 'servers'] as const).flatMap((kind): Change[] => {
    const path = scope[kind];
    const style = scope.project ? styleOf(scope.project, path) : undefined;
    const edit = (ledger = record[kind]) =>
      reconcile(path, readBytes(path), ledger, wanted[kind], restore, style) ?? emptied(path);
    const earlier = structuredClone(record[kind]);
    const [before, after] = [readBytes(path), edit()];
    if (before && after ? before.equals(after) : before === after) return [];
    const keys = unique([...earlier.added, ...record[kind].added].map((each) => each.path.join('.')));
    // Read again at the last moment: Claude Code writes to these files too, and the user may have been asked in between.
    const apply = () => {
      const bytes = edit(earlier);
      return bytes ? writeAtomic(path, bytes) : rmSync(path, { force: true });
    };
    return [{ verb: after ? 'edit' : 'remove', path, detail: keys.join(', '), apply }];
  });
}

function copyChanges({ copy: folder, project }: Scope, { choices, copy }: Request): Change[] {
  if (copy === 'leave') return [];
  requireOurs(folder);
  if (!choices) return [];
  const layout = project ? styleOf(project, join(folder, 'hooks', 'hooks.json')) : undefined;
  const files = pluginFiles(choices.hooks, project, layout);
  return copy === 'refresh' && hasFiles(folder, files)
    ? []
    : [{ verb: 'copy', path: folder, apply: () => replaceCopy(folder, files) }];
}

function copyRemovals(scope: Scope, { choices, copy }: Request): Change[] {
  const unwanted = copy === 'leave' ? [] : [scope.otherCopy ?? [], choices ? [] : scope.copy].flat();
  return unwanted
    .filter((path) => existsSync(path) && isOurs(path))
    .map((path) => ({ verb: 'remove', path, apply: () => removeCopy(path) }));
}

function keepOutOfGit({ project, record, settings }: Scope, installed: boolean): Promise<void> | undefined {
  if (!project) return undefined;
  const { root, checkout } = locate(project);
  const paths = installed ? [record, settings].map((file) => shortPath(checkout, file)) : [];
  return excludeFromGit(project, `install ${shortPath(root, project)}`, paths);
}

export function planChanges(
  scope: Scope,
  request: Request,
  notes: Set<string>,
): { changes: Change[]; apply(): Promise<void> } {
  const record = readRecord(scope, notes);
  const earlier = structuredClone(record);
  const { choices } = request;
  const copies = copyChanges(scope, request);
  let edits: Change[];
  try {
    edits = settingsChanges(scope, record, request, notes);
  } catch (error) {
    throw new Refusal(`${explain(error)} Nothing was changed. Fix the file and try again.`);
  }
  edits.push(...launcherChanges(scope, record, request, notes));
  record.folders = unique([
    ...record.folders,
    ...[shortPath(scope.claude, dirname(scope.copy)), '.'].filter((folder) => !existsSync(join(scope.claude, folder))),
  ]);
  const changes = [...copies, ...edits, ...copyRemovals(scope, request)];
  const save = (content: InstallRecord) => saveRecord(scope, content, notes);

  async function apply(): Promise<void> {
    // Recorded before it is done, so that an interrupted run can still be undone.
    if (choices && edits.length)
      await save({
        ...record,
        settings: eitherOf(earlier.settings, record.settings),
        servers: eitherOf(earlier.servers, record.servers),
        launcher: record.launcher ?? earlier.launcher,
      });
    for (const change of changes) await change.apply();
    await keepOutOfGit(scope, choices !== undefined);
    if (choices) return void (await save({ ...record, choices }));
    rmSync(scope.record, { force: true });
    if (!scope.project) rmSync(userPath('cache'), { recursive: true, force: true });
    // The innermost first.
    for (const folder of record.folders.toSorted().toReversed()) removeIfEmpty(join(scope.claude, folder));
  }
  return { changes, apply };
}
