import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { Refusal } from '../../core/errors.ts';
import { statOf } from '../../core/storage/files.ts';
import { claudeStateFile } from '../../core/storage/host-state.ts';
import { realPath } from '../../core/storage/paths.ts';
import { claudeFolder } from '../../core/storage/places.ts';

/** Where one installation keeps its files. */
export interface Scope {
  /** Absent for the installation that serves all of a user's projects. */
  project?: string;
  claude: string;
  copy: string;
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

export const globalScope = (): Scope => ({
  ...under(claudeFolder()),
  settings: join(claudeFolder(), 'settings.json'),
  servers: claudeStateFile(),
});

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
