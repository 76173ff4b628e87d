import { trustOf } from '../../core/storage/host-state.ts';
import { realPath } from '../../core/storage/paths.ts';
import { unique } from '../../core/text/format.ts';
import { versionIn } from '../install/copy.ts';
import { type Copy, listedFor, loadedOf, scopeFlag } from '../install/installed.ts';
import { commandIn } from '../install/launcher.ts';
import { hostCommand } from '../install/marketplaces.ts';
import { type Finding, fail, ok, warn } from './finding.ts';

export const checkMarketplaces = (cwd: string): Finding[] =>
  listedFor(cwd)
    .filter(({ folder }) => !versionIn(folder))
    .map((listed) =>
      fail(
        'copy',
        `${listed.id} cannot load, because ${listed.marketplace} is gone or not built.`,
        `Put it back, or run "${hostCommand('uninstall', listed)}" and "oh-my-claude install --global".`,
      ),
    );

/** `update` copies from whichever copy runs it, and the command on the PATH may be an older one's. */
function levelling(copies: Copy[]): string {
  const [newest] = copies.toSorted((a, b) => b.version.localeCompare(a.version, 'en', { numeric: true }));
  const steps = copies
    .filter(({ version }) => version !== newest?.version)
    .map(({ listed, project }) =>
      listed ? hostCommand('update', listed) : `${commandIn(newest?.folder ?? '')} update ${scopeFlag(project)}`,
    );
  return `Uninstall one, or bring them level: ${steps.join(' && ')}`;
}

export function checkCopies(copies: Copy[], cwd: string): Finding[] {
  const winner = loadedOf(copies);
  if (!winner)
    return [
      fail(
        'copy',
        'The plugin is not installed for this folder.',
        'Run "oh-my-claude install", or start Claude with --plugin-dir.',
      ),
    ];
  const findings = [ok('copy', `${winner.version} in ${winner.folder}`)];
  const others = copies.filter((copy) => copy !== winner);
  if (others.length) {
    const roles = others.map(
      ({ version, folder, commandOnly }) =>
        `${version} in ${folder} is ${commandOnly ? 'only for the command' : 'hidden'}`,
    );
    const detail = `${roles.join(', and ')}. Version ${winner.version} is the one that loads.`;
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
