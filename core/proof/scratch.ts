import { pythonPaths } from '../checks/python-paths.ts';
import type { Receipt } from '../checks/receipt.ts';
import { type Caller, type RunOptions, requireApproval, runCommand } from '../checks/run.ts';
import { explain, Refusal } from '../errors.ts';
import type { Project } from '../project.ts';
import { realPath } from '../storage/paths.ts';
import { inPlace } from './copies.ts';
import { type Copy, withCopy } from './copy/copy.ts';
import { refuseHazards } from './copy/hazards.ts';
import { reachOf } from './judges/reach.ts';

/** `cutFrom` is the approved command of which this is a part. */
export type ScratchOptions = RunOptions & { cutFrom?: string };

export interface Scratch {
  /** Holds the copy, and what is kept beside it. */
  place: string;
  copy: Copy;
  run(command: string, options?: ScratchOptions): Promise<Receipt>;
}

function asRefusal(error: unknown): never {
  throw error instanceof Refusal ? error : new Refusal(`No scratch copy could be made: ${explain(error)}`);
}

export async function withScratch<T>(
  project: Project,
  caller: Caller,
  checkout: string,
  tree: string,
  job: (scratch: Scratch) => Promise<T>,
): Promise<T> {
  const folder = realPath(checkout);
  const runIn = async (copy: Copy, command: string, options: ScratchOptions = {}): Promise<Receipt> => {
    // What the user approved is the command as written. It changes only in where it points.
    requireApproval(project, caller, [options.cutFrom ?? command]);
    const moved = copy.repoint.text(command);
    const { steps } = await reachOf(folder, [copy.entries], [project.config.checks.wrapper, command]);
    refuseHazards(moved, steps, [folder, project.root]);
    caller.onCommand?.(command);
    const env = { ...copy.env, ...(await pythonPaths([project.root, folder], copy.top)), ...options.env };
    const approved = { ...caller, unattended: true, onCommand: undefined };
    const receipt = await runCommand(project, approved, copy.top, moved, { ...options, env, inCopy: true });
    const { back } = copy.repoint;
    const { output, failures, couldNotRun } = receipt;
    return {
      ...receipt,
      command,
      output: back(output),
      ...(failures && { failures: failures.map(back) }),
      ...(couldNotRun && { couldNotRun: back(couldNotRun) }),
    };
  };
  let started = false;
  return inPlace(folder, caller.signal, (place) =>
    withCopy(folder, place, tree, (copy) => {
      started = true;
      return job({ place, copy, run: (command, options) => runIn(copy, command, options) });
    }),
  ).catch((error) => (started ? Promise.reject(error) : asRefusal(error)));
}

/**
 * Runs `job` with a copy of `folder` that holds `tree`. A switch also undoes whatever ran before it.
 * Where no copy can be made, or a command cannot be kept inside it, a Refusal says why.
 */
export const inScratch = <T>(
  project: Project,
  caller: Caller,
  folder: string,
  tree: string,
  job: (run: Scratch['run'], switchTo: (tree: string) => Promise<void>) => Promise<T>,
): Promise<T> =>
  withScratch(project, caller, folder, tree, ({ copy, run }) => job(run, (next) => copy.hold(next).catch(asRefusal)));
