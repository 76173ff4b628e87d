import { join } from 'node:path';
import { readText } from '../../core/storage/files.ts';
import { trustOf } from '../../core/storage/host-state.ts';
import { ancestors, realPath } from '../../core/storage/paths.ts';
import { claudeFolder } from '../../core/storage/places.ts';
import { shellQuote, unique } from '../../core/text/format.ts';
import { fields, records, text } from '../../hooks/input.ts';
import { versionIn } from '../install/copy.ts';
import { commandIn } from '../install/launcher.ts';
import { globalScope, projectScope } from '../install/scope.ts';
import { type Finding, fail, ok, warn } from './finding.ts';

export interface Copy {
  folder: string;
  version: string;
  /** The project that holds it, if it is a project's copy. */
  project?: string;
  /** Its name in Claude Code, if it came from a marketplace. */
  id?: string;
}

const hostRecord = (name: string) => fields(readText(join(claudeFolder(), 'plugins', `${name}.json`)));

/** The host reads a local marketplace where it stands, and loads nothing from one whose folder is gone. */
function fromMarketplaces(): { id: string; marketplace: string; folder: string }[] {
  const ours = Object.entries(fields(hostRecord('installed_plugins').plugins)).filter(([id]) =>
    id.startsWith('sisyphus@'),
  );
  return ours.flatMap(([id, installs]) => {
    const { source, installLocation } = fields(hostRecord('known_marketplaces')[id.replace('sisyphus@', '')]);
    const marketplace = text(installLocation);
    const inPlace = fields(source).source === 'directory';
    return records(installs).map(({ installPath }) => ({
      id,
      marketplace,
      folder: inPlace ? join(marketplace, 'dist', 'plugin') : text(installPath),
    }));
  });
}

export const checkMarketplaces = (): Finding[] =>
  fromMarketplaces()
    .filter(({ folder }) => !versionIn(folder))
    .map(({ id, marketplace }) =>
      fail(
        'copy',
        `${id} cannot load, because ${marketplace} is gone or not built.`,
        `Put it back, or run "claude plugin uninstall ${id}" and "oh-my-claude install --global".`,
      ),
    );

/** The installed copies that bear on this folder, the one that wins first. */
export function findCopies(cwd: string, top: string): Copy[] {
  const scopes = [
    globalScope(),
    ...ancestors(cwd, top)
      .map(projectScope)
      .filter(({ project }) => project),
  ];
  const places = [...fromMarketplaces(), ...scopes.map(({ copy, project }) => ({ folder: copy, project }))];
  return places.flatMap((place) => {
    const version = versionIn(place.folder);
    return version ? [{ ...place, version }] : [];
  });
}

/** `update` copies from whichever copy runs it, and the command on the PATH may be an older one's. */
function levelling(copies: Copy[]): string {
  const [newest] = copies.toSorted((a, b) => b.version.localeCompare(a.version, 'en', { numeric: true }));
  const steps = copies
    .filter(({ version }) => version !== newest?.version)
    .map(({ id, project }) =>
      id
        ? `claude plugin update ${id}`
        : `${commandIn(newest?.folder ?? '')} update ${project ? `--project ${shellQuote(project)}` : '--global'}`,
    );
  return `Uninstall one, or bring them level: ${steps.join(' && ')}`;
}

export function checkCopies(copies: Copy[], cwd: string): Finding[] {
  const [winner, ...others] = copies;
  if (!winner)
    return [
      fail(
        'copy',
        'The plugin is not installed for this folder.',
        'Run "oh-my-claude install", or start Claude with --plugin-dir.',
      ),
    ];
  const findings = [ok('copy', `${winner.version} in ${winner.folder}`)];
  if (others.length) {
    const detail = `${others.map(({ version, folder }) => `${version} in ${folder}`).join(' and ')} is hidden by version ${winner.version}, which is the one that loads.`;
    const differ = unique(copies.map(({ version }) => version)).length > 1;
    findings.push(
      differ
        ? fail('copies', `The copies are at different versions: ${detail}`, levelling(copies))
        : ok('copies', detail),
    );
  }
  if (!winner.project) return findings;
  if (winner.project !== realPath(cwd))
    findings.push(
      warn(
        'folder',
        "A project's copy loads only when Claude starts in that project's root.",
        `Start claude in ${winner.project}`,
      ),
    );
  const untrusted = fail(
    'trust',
    'This project is not trusted yet, so its copy does not load.',
    `Start claude in ${winner.project} and accept the trust question, then type /reload-plugins.`,
  );
  const trust = {
    none: untrusted,
    new: warn(
      'trust',
      "This project was only just trusted. In that first session, the plugin's commands and agents are missing until it is reloaded.",
      'Type /reload-plugins there, if you have not yet.',
    ),
    settled: ok('trust', 'This project is trusted.'),
  };
  return [...findings, trust[trustOf(winner.project)]];
}
