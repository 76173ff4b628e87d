import { join } from 'node:path';
import type { Project } from '../core/project.ts';
import { trustOf } from '../core/storage/host-state.ts';
import { isInside, realPath } from '../core/storage/paths.ts';
import { pluginPath } from '../core/storage/places.ts';
import type { Fields } from './input.ts';

/** In the session that first trusts a folder, the host loads the hooks of that project's copy, but not all the rest. */
export function firstSessionHint(project: Project, { source }: Fields): string | undefined {
  const { CLAUDE_PROJECT_DIR: folder, CLAUDE_CODE_ENTRYPOINT: entry } = process.env;
  if (source !== 'startup' || entry !== 'cli' || !folder) return undefined;
  if (!isInside(realPath(join(folder, '.claude', 'skills')), pluginPath())) return undefined;
  return [folder, project.root].some((each) => trustOf(each) === 'new')
    ? 'Type /reload-plugins before you begin. This folder was only just trusted, so /start-work and the agents are not loaded yet.'
    : undefined;
}
