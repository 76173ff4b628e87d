import { existsSync } from 'node:fs';
import { intro, outro } from '@clack/prompts';
import { Refusal } from '../../core/errors.ts';
import { locate } from '../../core/project.ts';
import { shortPath } from '../../core/storage/paths.ts';
import { pluginPath } from '../../core/storage/places.ts';
import { askYesNo, canAsk, colour, print, wrap } from '../terminal.ts';
import { planChanges, type Request } from './changes.ts';
import { versionIn } from './copy.ts';
import { howToRun } from './launcher.ts';
import { refuseDowngrade, tellWhatRemains, tellWhichLoads } from './notices.ts';
import { clearStaging } from './placing.ts';
import { askAboutExisting, askChoices, askScope } from './questions.ts';
import { type Choices, earlierChoices } from './record.ts';
import { destinationOf, globalScope, projectScope, type Scope } from './scope.ts';

export interface Flags extends Partial<Choices> {
  project?: string | true;
  global?: boolean;
  yes?: boolean;
  dryRun?: boolean;
}

const TRUST_WARNING =
  'Trust lets Claude edit files and run npm, node, python, git, rm and more without asking. That amounts to running any code.';

const isInstalled = (scope: Scope) => existsSync(scope.copy) || existsSync(scope.record);
const placeOf = (scope: Scope) => (scope.project ? `in ${scope.project}` : 'for all your projects');

function flaggedScope({ project, global }: Flags): Scope | undefined {
  if (global) return globalScope();
  return project === undefined ? undefined : projectScope(project === true ? '.' : project);
}

/** With no flag: this project's installation if there is one, and otherwise the user's. */
function installedScope(flags: Flags): Scope | undefined {
  const flagged = flaggedScope(flags);
  const candidates = flagged ? [flagged] : [projectScope('.'), projectScope(locate('.').checkout), globalScope()];
  return candidates.find(isInstalled);
}

/** Prints the changes and makes them. Gives how many were made, or undefined if it went no further than to show them. */
async function carryOut(scope: Scope, request: Request, flags: Flags, question?: string): Promise<number | undefined> {
  const notes = new Set<string>();
  if (!flags.dryRun) clearStaging(scope.copy);
  const { changes, apply } = planChanges(scope, request, notes);
  for (const { verb, path, detail } of changes) {
    print(`  ${colour.cyan(verb.padEnd(6))} ${scope.project ? shortPath(scope.project, path) : path}`);
    if (detail) print(colour.dim(`${' '.repeat(9)}${detail}`));
  }
  if (question && changes.length && !flags.dryRun && canAsk(flags.yes) && !(await askYesNo(question)))
    throw new Refusal('Cancelled. Nothing was changed.');
  if (!flags.dryRun) await apply();
  for (const note of notes) print(colour.yellow(wrap(note)));
  if (!flags.dryRun) return changes.length;
  print(changes.length ? 'This was a dry run. Nothing was changed.' : 'There is nothing to change.');
  return undefined;
}

const nextSteps = (scope: Scope) => [
  scope.project
    ? 'Start claude in that folder: a project\'s copy loads only from its root. If it asks, trust the folder and the plugin\'s server "state", and then type /reload-plugins.'
    : 'Start claude in any project.',
  'Then type "@plan" and what you want, or "ulw" and a job.',
];

export async function install(flags: Flags): Promise<void> {
  const asks = canAsk(flags.yes);
  const version = versionIn(pluginPath()) ?? 'unknown';
  if (asks) intro(`oh-my-claude ${version}`);
  const found = flaggedScope(flags) ?? (asks ? await askScope() : flags.yes ? projectScope('.') : undefined);
  if (!found) throw new Refusal('Say where to install: --project DIR or --global.');
  refuseDowngrade(found);
  const scope = destinationOf(found, 'install');
  const installed = versionIn(found.copy);
  const action = !installed ? 'install' : asks ? await askAboutExisting(installed, version) : 'update';
  if (action === 'cancel') return outro('Nothing was changed.');

  const { permissions, research, statusline, hooks, path } = flags;
  const given = Object.fromEntries(
    Object.entries({ permissions, research, statusline, hooks, path }).filter(([, value]) => value !== undefined),
  );
  const earlier = earlierChoices(scope);
  const chosenHere = existsSync(scope.record) && installed;
  const choices: Choices = {
    ...earlier,
    ...(!chosenHere && { permissions: 'selective' }),
    ...(asks && action !== 'update' ? await askChoices(given) : given),
  };
  if (asks) outro('Installing');
  const made = await carryOut(
    scope,
    { choices, copy: action === 'reinstall' ? 'rewrite' : 'refresh', restore: true },
    flags,
  );
  if (choices.permissions === 'trust') print(colour.yellow(wrap(TRUST_WARNING)));
  if (made === undefined) return;
  print(wrap(`oh-my-claude ${version} is ${made ? '' : 'already '}installed ${placeOf(scope)}.`));
  for (const step of nextSteps(scope)) print(wrap(step));
  tellWhichLoads(scope);
  print(howToRun(scope));
}

export async function update(flags: Flags): Promise<void> {
  const found = installedScope(flags);
  if (!found)
    throw new Refusal(
      'There is no installation to update. Run "oh-my-claude install", or name the project with --project DIR.',
    );
  refuseDowngrade(found);
  const scope = destinationOf(found, 'update');
  const made = await carryOut(scope, { choices: earlierChoices(scope), copy: 'refresh', restore: false }, flags);
  if (made === undefined) return;
  const version = versionIn(scope.copy);
  print(
    wrap(
      made
        ? `Updated to ${version} ${placeOf(scope)}.${scope.commandOnly ? '' : ' Restart Claude Code to load it.'}`
        : `The copy ${placeOf(scope)} is the same as the one that ran this command (${version}). To get a newer one, run update from a newer checkout.`,
    ),
  );
}

export async function uninstall(flags: Flags): Promise<void> {
  if (!flaggedScope(flags) && !flags.yes && !canAsk())
    throw new Refusal('Say what to uninstall: --project DIR or --global.');
  const scope = installedScope(flags);
  if (!scope) {
    print('The installer has put nothing there. Nothing was changed.');
    return tellWhatRemains(flaggedScope(flags));
  }
  if (
    (await carryOut(scope, { copy: 'refresh', restore: false }, flags, `Uninstall oh-my-claude ${placeOf(scope)}?`)) ===
    undefined
  )
    return;
  print(wrap(`Uninstalled ${placeOf(scope)}. Plans and notes in .sisyphus/ are kept.`));
  tellWhatRemains(scope);
}

export async function research(flags: Flags): Promise<void> {
  const scope = flaggedScope(flags) ?? installedScope(flags) ?? projectScope('.');
  const request: Request = { choices: { ...earlierChoices(scope), research: true }, copy: 'leave', restore: false };
  if ((await carryOut(scope, request, flags, 'Add them? Queries then go to context7.com and grep.app.')) === undefined)
    return;
  print(
    wrap(
      `context7 and grep_app are set up ${placeOf(scope)}. For higher limits, set CONTEXT7_API_KEY in your environment; no key is written to a file.`,
    ),
  );
}
