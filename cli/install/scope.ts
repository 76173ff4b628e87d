import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { Refusal } from '../../core/errors.ts';
import { statOf } from '../../core/storage/files.ts';
import { claudeStateFile } from '../../core/storage/host-state.ts';
import { realPath } from '../../core/storage/paths.ts';
import { claudeFolder, userPath } from '../../core/storage/places.ts';
import { fromMarketplaces } from './marketplaces.ts';

/** Where one installation keeps its files. */
export interface Scope {
  /** Absent for the installation that serves all of a user's projects. */
  project?: string;
  claude: string;
  copy: string;
  /** The copy is where Claude Code does not look, and serves only the command and the status line. */
  commandOnly?: boolean;
  /** The other place in which this installation may have its copy. */
  otherCopy?: string;
  record: string;
  /** A project's permissions are personal, so they go in the settings file that is not committed. */
  settings: string;
  servers: string;
}

/** The host asks before it starts the server of a project's copy, and the answer that it offers is no. */
export const SERVER_ID = 'plugin:sisyphus:state';

const under = (claude: string) => ({
  claude,
  copy: join(claude, 'skills', 'oh-my-claude'),
  record: join(claude, 'oh-my-claude.install.json'),
});

function inHome(commandOnly: boolean): Scope {
  const usual = under(claudeFolder());
  const aside = userPath('command');
  return {
    ...usual,
    ...(commandOnly ? { copy: aside, otherCopy: usual.copy } : { otherCopy: aside }),
    commandOnly,
    settings: join(claudeFolder(), 'settings.json'),
    servers: claudeStateFile(),
  };
}

export const globalScope = (): Scope => inHome(existsSync(userPath('command')));

/**
 * Where the copy is to go. Beside a marketplace's plugin, one in `skills/` is an error at every load, and starts to
 * load once that plugin is uninstalled. Only `install` makes a plugin of a copy that was not one.
 */
export function destinationOf(scope: Scope, command: 'install' | 'update'): Scope {
  if (scope.project) return scope;
  return inHome(fromMarketplaces().some(({ only }) => !only) || (command === 'update' && scope.commandOnly === true));
}

export function projectScope(folder: string): Scope {
  const project = realPath(resolve(folder.replace(/^~(?=$|\/)/, homedir())));
  if (!statOf(project)?.isDirectory())
    throw new Refusal(`${project} is not a folder. Give the root folder of an existing project.`);
  const claude = join(project, '.claude');
  if (realPath(claude) === realPath(claudeFolder())) return globalScope();
  return {
    ...under(claude),
    project,
    settings: join(claude, 'settings.local.json'),
    servers: join(project, '.mcp.json'),
  };
}
