import { join } from 'node:path';
import { readText } from '../../core/storage/files.ts';
import { claudeFolder } from '../../core/storage/places.ts';
import { fields, records, text } from '../../hooks/input.ts';

/** An installation that Claude Code made itself, with `claude plugin install`. */
export interface Listed {
  /** Its name in Claude Code. */
  id: string;
  /** Claude Code's word for whom it serves: user, project or local. */
  scope: string;
  /** The one project that it serves, if it does not serve all. */
  only?: string;
  marketplace: string;
  folder: string;
}

const hostRecord = (name: string) => fields(readText(join(claudeFolder(), 'plugins', `${name}.json`)));

function folderIn(marketplace: string): string {
  const { plugins } = fields(readText(join(marketplace, '.claude-plugin', 'marketplace.json')));
  return join(marketplace, text(records(plugins).find(({ name }) => name === 'sisyphus')?.source));
}

/** The host reads a local marketplace where it stands, and loads nothing from one whose folder is gone. */
export function fromMarketplaces(): Listed[] {
  const ours = Object.entries(fields(hostRecord('installed_plugins').plugins)).filter(([id]) =>
    id.startsWith('sisyphus@'),
  );
  return ours.flatMap(([id, installs]) => {
    const { source, installLocation } = fields(hostRecord('known_marketplaces')[id.replace('sisyphus@', '')]);
    const marketplace = text(installLocation);
    const inPlace = fields(source).source === 'directory';
    return records(installs).map(({ installPath, scope, projectPath }) => ({
      id,
      scope: text(scope),
      only: text(projectPath) || undefined,
      marketplace,
      folder: inPlace ? folderIn(marketplace) : text(installPath),
    }));
  });
}

export const hostCommand = (verb: 'update' | 'uninstall', { id, scope, only }: Listed): string =>
  `claude plugin ${verb} ${id}${only ? ` --scope ${scope}` : ''}`;
