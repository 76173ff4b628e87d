import { Refusal } from '../../core/errors.ts';
import { realPath } from '../../core/storage/paths.ts';
import { pluginPath } from '../../core/storage/places.ts';
import { print, wrap } from '../terminal.ts';
import { isNewer, versionIn } from './copy.ts';
import { findCopies, loadedOf, removalOf, scopeFlag } from './installed.ts';
import { commandIn } from './launcher.ts';
import type { Scope } from './scope.ts';

/** What the user is told of copies other than the one that is running. Commands are not wrapped, to be copied. */

const copiesAround = (scope?: Scope) => findCopies(scope?.project ?? realPath(process.cwd()));

export function refuseDowngrade(scope: Scope): void {
  const [installed, offered] = [versionIn(scope.copy), versionIn(pluginPath())];
  if (!installed || !offered || !isNewer(installed, offered)) return;
  throw new Refusal(
    `${scope.copy} has version ${installed}, which is newer than this ${offered}. Nothing was changed.
To go back to ${offered}, uninstall it first. To keep it and set it up for yourself, run:
  ${commandIn(scope.copy)} install ${scopeFlag(scope.project)}`,
  );
}

export function tellWhichLoads(scope: Scope): void {
  if (scope.commandOnly) {
    print(wrap('Claude Code has the plugin from a marketplace, so this copy is only for the command.'));
    return;
  }
  const loaded = loadedOf(copiesAround(scope));
  if (!loaded || loaded.folder === scope.copy) return;
  const { listed, version } = loaded;
  if (listed) {
    const hidden = `Version ${version} is also installed as ${listed.id}, and that is the one that loads here. Claude Code reports this copy as "Not loaded". To use this one, run:`;
    print(`${wrap(hidden)}\n  ${removalOf(loaded)}`);
  } else
    print(wrap(`Version ${version} is also installed for all your projects, and that copy is the one that loads.`));
}

export function tellWhatRemains(scope?: Scope): void {
  const loaded = loadedOf(copiesAround(scope));
  if (!loaded) return;
  const remains = `The plugin still loads here, from ${loaded.listed?.id ?? loaded.folder}. To remove that, run:`;
  print(`${wrap(remains)}\n  ${removalOf(loaded)}`);
}
