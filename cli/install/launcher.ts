import { existsSync, lstatSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, dirname, join, relative, resolve } from 'node:path';
import { readText } from '../../core/storage/files.ts';
import { removeIfEmpty } from '../../core/storage/folders.ts';
import { ancestors } from '../../core/storage/paths.ts';
import { shellQuote } from '../../core/text/format.ts';
import type { Change, Request } from './changes.ts';
import type { InstallRecord } from './record.ts';
import type { Scope } from './scope.ts';

/** A two-line script on the PATH that runs one installed copy's command. Its paths are relative to the home folder. */
export interface Launcher {
  file: string;
  /** The folders that were made for it, the innermost first. */
  folders: string[];
}

const WINDOWS = process.platform === 'win32';
const NAME = WINDOWS ? 'oh-my-claude.cmd' : 'oh-my-claude';

const isOnPath = (folder: string) => (process.env.PATH ?? '').split(delimiter).some((each) => resolve(each) === folder);

export function launcherFolder(): string {
  const usual = join(homedir(), '.local', 'bin');
  return [usual, join(homedir(), 'bin')].find(isOnPath) ?? usual;
}

export function commandIn(copy: string): string {
  const program = join(copy, 'bin', 'oh-my-claude');
  return `node ${WINDOWS ? `"${program}"` : shellQuote(program)}`;
}

const scriptFor = (copy: string) =>
  WINDOWS ? `@${commandIn(copy).replaceAll('%', '%%')} %*\r\n` : `#!/bin/sh\nexec ${commandIn(copy)} "$@"\n`;

/** The program that a launcher runs, whichever installation made it. */
function programOf(file: string): string | undefined {
  const text = readText(file) ?? '';
  const [, onWindows, elsewhere] =
    /^@node "(.*)" %\*\r\n$|^#!\/bin\/sh\nexec node '?(.*?)'? "\$@"\n$/s.exec(text) ?? [];
  const program = onWindows?.replaceAll('%%', '%') ?? elsewhere?.replaceAll(`'\\''`, "'");
  return program && /(skills.oh-my-claude|oh-my-claude.command).bin.oh-my-claude$/.test(program) ? program : undefined;
}

/** One of ours whose copy has been moved or deleted. */
function isOrphan(file: string): boolean {
  const program = programOf(file);
  return program !== undefined && !existsSync(program);
}

function removal(scope: Scope, { file, folders }: Launcher): Change[] {
  const path = resolve(homedir(), file);
  const isOwn = [scope.copy, scope.otherCopy].some((copy) => copy && readText(path) === scriptFor(copy));
  if (!isOwn && !isOrphan(path)) return [];
  const apply = () => {
    rmSync(path);
    for (const folder of folders) removeIfEmpty(resolve(homedir(), folder));
  };
  return [{ verb: 'remove', path, apply }];
}

/**
 * Updates the record. A command of that name that no installation made is never replaced or removed. The home folder's
 * installation takes over a project's, since it outlasts the project.
 */
export function launcherChanges(scope: Scope, record: InstallRecord, request: Request, notes: Set<string>): Change[] {
  const { launcher } = record;
  if (!request.choices?.path) {
    record.launcher = undefined;
    return launcher ? removal(scope, launcher) : [];
  }
  const path = launcher ? resolve(homedir(), launcher.file) : join(launcherFolder(), NAME);
  const present = lstatSync(path, { throwIfNoEntry: false }) !== undefined;
  if (!present && launcher && !request.restore) return [];
  const isOwn = readText(path) === scriptFor(scope.copy);
  const program = programOf(path);
  if (present && !isOwn && !isOrphan(path) && (!program || scope.project)) {
    if (!program) notes.add(`${path} was not made by this installer, and is kept.`);
    else if (request.restore) notes.add(`${path} is kept. It runs ${program}, and goes when that copy is uninstalled.`);
    return [];
  }
  const missing = ancestors(dirname(path)).filter((folder) => !existsSync(folder));
  record.launcher ??= { file: relative(homedir(), path), folders: missing.map((each) => relative(homedir(), each)) };
  const apply = () => {
    mkdirSync(dirname(path), { recursive: true });
    rmSync(path, { force: true });
    writeFileSync(path, scriptFor(scope.copy), { mode: 0o755 });
  };
  return isOwn ? [] : [{ verb: 'add', path, apply }];
}

/** What to type in a shell, exactly. It is not wrapped, so that it can be copied. */
export function howToRun(scope: Scope): string {
  const folder = launcherFolder();
  const file = join(folder, NAME);
  const check = 'To check the installation, run:\n ';
  if (!programOf(file) || isOrphan(file))
    return `${check} ${commandIn(scope.copy)} doctor\nFor the short command "oh-my-claude", install again with --path.`;
  if (isOnPath(folder)) return `${check} oh-my-claude doctor`;
  const add = WINDOWS
    ? 'Add it there.'
    : `Add this to your shell's start-up file:\n  export PATH=${shellQuote(folder)}:"$PATH"`;
  return `${check} ${commandIn(scope.copy)} doctor\nThe short command is in ${folder}, which is not on your PATH. ${add}`;
}
