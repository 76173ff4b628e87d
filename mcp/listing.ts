import { type FSWatcher, watch } from 'node:fs';
import type { Tool as Listing } from '@modelcontextprotocol/sdk/types.js';
import { openProject, type Project, statePath } from '../core/project.ts';
import { statOf } from '../core/storage/files.ts';
import { userConfigFile } from '../core/storage/places.ts';
import { teamListings } from './team-tools.ts';

/** An editor saves a file in several steps. */
const SETTLE_MS = 50;

export const startFolder = (): string => process.env.CLAUDE_PROJECT_DIR || process.cwd();

function stampOf(project: Project): string {
  const sources = [statePath(project, 'tools'), statePath(project, 'config.json'), userConfigFile()];
  return sources.map((path) => statOf(path)?.ctimeMs).join();
}

/** Lists the tools that depend on the project, and calls `announce` when they are no longer those last listed. */
export function projectListing(announce: () => Promise<void>) {
  let seen: { project: Project; stamp: string } | undefined;
  let listed = '';
  let watcher: FSWatcher | undefined;
  let timer: NodeJS.Timeout | undefined;

  function watchTools(folder: string | undefined): void {
    watcher?.close();
    try {
      watcher = folder ? watch(folder, { persistent: false }, refreshSoon).on('error', () => {}) : undefined;
    } catch {
      // The system has run out of watchers. New and removed scripts are still noticed after a call.
    }
  }

  async function read(): Promise<Listing[]> {
    const project = await openProject(startFolder());
    seen = { project, stamp: stampOf(project) };
    const folder = statePath(project, 'tools');
    const hasScripts = statOf(folder)?.isDirectory() === true;
    watchTools(hasScripts ? folder : undefined);
    return teamListings(project, hasScripts);
  }

  async function refresh(): Promise<void> {
    const now = JSON.stringify(await read());
    if (now === listed) return;
    listed = now;
    await announce();
  }

  function refreshSoon(): void {
    clearTimeout(timer);
    timer = setTimeout(() => refresh().catch(() => {}), SETTLE_MS).unref();
  }

  async function refreshIfChanged(): Promise<void> {
    if (seen && stampOf(seen.project) !== seen.stamp) await refresh();
  }

  return {
    /** A project that cannot be opened has none. A call to any tool then says why. */
    async list(): Promise<Listing[]> {
      const listings = await read().catch(() => []);
      listed = JSON.stringify(listings);
      return listings;
    },
    /** Notices a new tools folder or setting without a watcher. It waits, so that the call is answered first. */
    afterCall: (): void => void setTimeout(() => refreshIfChanged().catch(() => {})).unref(),
  };
}
