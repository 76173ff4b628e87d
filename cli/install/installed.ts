import { locate } from '../../core/project.ts';
import { ancestors, realPath } from '../../core/storage/paths.ts';
import { shellQuote } from '../../core/text/format.ts';
import { versionIn } from './copy.ts';
import { commandIn } from './launcher.ts';
import { fromMarketplaces, hostCommand, type Listed } from './marketplaces.ts';
import { globalScope, projectScope } from './scope.ts';

/** The copies that bear on a folder, by whichever route they came. */

export interface Copy {
  folder: string;
  version: string;
  /** The project that holds it, if it is a project's copy. */
  project?: string;
  listed?: Listed;
  commandOnly?: boolean;
}

const foldersOver = (cwd: string) => ancestors(cwd, locate(cwd).checkout);

export const listedFor = (cwd: string): Listed[] =>
  fromMarketplaces().filter(({ only }) => !only || foldersOver(cwd).includes(realPath(only)));

/** In the order in which Claude Code prefers them. */
export function findCopies(cwd: string): Copy[] {
  const scopes = [
    globalScope(),
    ...foldersOver(cwd)
      .map(projectScope)
      .filter(({ project }) => project),
  ];
  const places = [
    ...listedFor(cwd).map((listed) => ({ folder: listed.folder, listed })),
    ...scopes.map(({ copy, project, commandOnly }) => ({ folder: copy, project, commandOnly })),
  ];
  return places.flatMap((place) => {
    const version = versionIn(place.folder);
    return version ? [{ ...place, version }] : [];
  });
}

export const loadedOf = (copies: Copy[]): Copy | undefined => copies.find(({ commandOnly }) => !commandOnly);

export const scopeFlag = (project?: string): string => (project ? `--project ${shellQuote(project)}` : '--global');

export const removalOf = ({ listed, folder, project }: Copy): string =>
  listed ? hostCommand('uninstall', listed) : `${commandIn(folder)} uninstall ${scopeFlag(project)}`;
