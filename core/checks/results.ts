import { join, resolve, sep } from 'node:path';
import { readText } from '../storage/files.ts';
import { ancestors, isInside, realPath, shortPath } from '../storage/paths.ts';
import { packageIn } from './package-scripts.ts';
import { RUNNERS } from './runners/all.ts';
import type { Report, Runner } from './runners/runner.ts';
import { stepsOf, UNKNOWN_STEP } from './steps.ts';
import { byPackage, gaveUp, type Part } from './workspaces.ts';

/** What the known runners said in a command's whole output. */
export interface Results {
  /** Undefined if no known test runner spoke. */
  tested?: boolean;
  failures: string[];
  covers: Report['covers'];
  /** The other worktrees whose tests failed. Those failures are not in `failures`. */
  strays: string[];
}

interface Reading extends Report {
  runner: Runner;
  part: Part;
}

/** A step that fails keeps the later ones from running, so all is known only if the last step is one that failed. */
function reachedEnd(steps: string[], readings: Reading[]): boolean {
  if (steps.length < 2) return steps[0] !== UNKNOWN_STEP;
  const last = steps.at(-1) ?? '';
  const failing = readings.filter(({ failures }) => failures.length);
  return failing.some(({ runner, part }) => {
    const mentions = steps.filter((step) => runner.command.test(step)).length;
    const runs = readings.reduce((sum, each) => sum + (each.runner === runner ? each.runs : 0), 0);
    if (runner.command.test(last)) return runs >= mentions;
    if (!mentions && steps.slice(0, -1).every((step) => RUNNERS.some(({ command }) => command.test(step)))) return true;
    // The last step may run a script in several packages, and no earlier step can have been the one that failed.
    return Boolean(part.name) && !mentions && steps.findIndex((step) => /\btest\b/.test(step)) === steps.length - 1;
  });
}

function coverage(steps: string[], parts: Part[], readings: Reading[], lines: string[]): Report['covers'] {
  const commands = [...steps, ...parts.map(({ script }) => script)].join('\n');
  const bailed = ({ runner, failures }: Reading) =>
    failures.length > 0 && commands.split('\n').some((step) => runner.command.test(step) && runner.bails?.test(step));
  if (readings.some((reading) => reading.covers === 'unknown' || bailed(reading))) return 'unknown';
  const isKnown = (part: Part) => {
    const own = readings.filter((reading) => reading.part === part);
    if (!own.some(({ failures }) => failures.length)) return !part.failed;
    // Only the failing script's own steps are known here, and not those of a script that called it.
    const isNested = parts.some(
      (other) => other !== part && other.name === part.name && /&& (?!next$)/.test(other.script ?? ''),
    );
    return !part.name || (!isNested && reachedEnd(stepsOf(part.script ?? '', sep), own));
  };
  const whole = readings.every(({ covers }) => covers === 'all') && parts.every(isKnown) && !gaveUp(lines);
  return whole && reachedEnd(steps, readings) ? 'all' : 'some';
}

/** The worktree below `folder` that holds `file`. */
function worktreeOf(folder: string, file: string): string | undefined {
  const path = resolve(folder, file);
  if (!isInside(folder, path)) return undefined;
  const isWorktree = (each: string) =>
    /[\\/]\.sisyphus[\\/]worktrees$/.test(resolve(each, '..')) ||
    /[\\/]worktrees[\\/][^\\/]+$/.test(readText(join(each, '.git'))?.trim() ?? '');
  const found = ancestors(path, folder).slice(1, -1).find(isWorktree);
  return found && shortPath(folder, found);
}

export function readResults(output: string, command: string, where: string): Results {
  const folder = realPath(where);
  const lines = output.split('\n').map((line) => line.slice(0, 2000));
  const steps = stepsOf(command, folder);
  const parts = byPackage(lines, packageIn(folder).name);
  const readings = parts.flatMap((part) =>
    RUNNERS.flatMap((runner) => {
      const report = runner.read(part.lines, [command, ...steps, part.script].join('\n'));
      return report ? [{ ...report, runner, part }] : [];
    }),
  );
  const [failures, strays] = [[] as string[], new Set<string>()];
  for (const { part, failures: named } of readings) {
    for (const { name, file } of named) {
      const stray = file && worktreeOf(folder, file);
      const stable = name.replaceAll(`${folder}${sep}`, '').replace(/\b0x[\da-f]{9,}\b/g, '0x…');
      if (stray) strays.add(stray);
      else failures.push(part.name ? `${part.name}: ${stable}` : stable);
    }
  }
  const spoke = readings.filter(({ tested }) => tested !== undefined);
  return {
    tested: spoke.length ? spoke.some(({ tested }) => tested) : undefined,
    failures,
    covers: coverage(steps, parts, readings, lines),
    strays: [...strays],
  };
}
