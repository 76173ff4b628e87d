import { isAbsolute } from 'node:path';
import { parse } from 'unbash';
import { Refusal } from '../../errors.ts';
import { ancestors, isInside, realPath } from '../../storage/paths.ts';
import { clip, codeSpan, oneLine } from '../../text/format.ts';
import { type Step, wordsIn } from '../judges/steps.ts';
import { isEnvironment } from './extras.ts';

/** Commands that a copy cannot hold in: run there, they would change what the checkout uses. */

const HAZARDS: [RegExp, string][] = [
  [
    /^(?:npm|pnpm|yarn|bun)(?: -\S+)* (?:i|ci|install|add|update|rebuild|link|uninstall|remove|prune|dedupe)(?: |$)|^yarn(?: --[\w-]+)*$/,
    'installs packages',
  ],
  [
    /^(?:pip[\d.]*|uv|uv pip|poetry|pipenv|pdm|bundle|gem|cargo|go) (?:install|uninstall|sync|add)(?: |$)/,
    'installs packages',
  ],
  [
    /^(?:prisma generate|patch-package|maturin develop|python[\d.]* setup\.py (?:develop|install))/,
    'changes installed packages',
  ],
  [
    /^(?:docker|podman|nerdctl)(?:-compose| (?:.* )?(?:compose|exec))(?: |$)/,
    'works in a container that the copy would share',
  ],
  [/^(?:ssh|kubectl|vagrant) /, 'works on another machine'],
];

export const isInstalled = (path: string): boolean =>
  /[\\/](?:node_modules|site-packages)(?:[\\/]|$)/.test(path) || ancestors(path).some(isEnvironment);

/** `command` has been pointed at the copy already. `steps` are all that it leads to. */
export function refuseHazards(command: string, steps: Step[], checkouts: string[]): void {
  for (const { name, args } of steps) {
    const line = [name, ...args].join(' ');
    const harm = HAZARDS.find(([pattern]) => pattern.test(line))?.[1];
    if (harm) throw new Refusal(`${codeSpan(clip(oneLine(line), 80))} ${harm}, so the check is not run on a copy.`);
  }
  const paths = wordsIn(parse(command)).filter((word) => isAbsolute(word) && word.length < 1000);
  const leadsBack = (path: string) => checkouts.some((each) => isInside(each, path)) && !isInstalled(path);
  const way = paths.find((path) => leadsBack(realPath(path)));
  if (way) throw new Refusal(`${codeSpan(way)} leads into the checkout, so the check is not run on a copy.`);
}
