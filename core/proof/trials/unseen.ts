import { existsSync } from 'node:fs';
import { join, posix } from 'node:path';
import { plumbList, zeroEnded } from '../../checkpoints/plumbing.ts';
import { isState } from '../../checkpoints/snapshot.ts';
import { childRepositories } from '../../checks/child-repositories.ts';
import { fixedStart, normalise } from '../../plans/scope.ts';
import { listOf } from '../../text/format.ts';
import { isByProduct } from '../judges/names.ts';
import type { Parted } from '../judges/parting.ts';
import { runsNoCode } from '../judges/steps.ts';

/** Why the work may lie where a checkpoint does not look, if it may. It would then be untrue to say that none was done. */
export async function unseenWork({ folder, newEntries, reach }: Parted, files: string[]): Promise<string | undefined> {
  const inFiles = files.map((entry) => posix.relative(folder, posix.resolve(folder, fixedStart(normalise(entry)))));
  const read = runsNoCode(reach.steps) ? [...reach.paths].filter((path) => existsSync(join(folder, path))) : [];
  const paths = [...inFiles, ...read].filter((path) => path && !newEntries.has(path) && !isByProduct(path));
  const outside = paths.filter((path) => /^\.\.(?:\/|$)/.test(path) || isState(path));
  if (outside.length) return `No change is recorded in ${listOf(outside)}, where the work may be.`;
  const input = zeroEnded(paths);
  const ignored = input ? await plumbList({ cwd: folder, input }, 'check-ignore', '-z', '--stdin').catch(() => []) : [];
  if (ignored.length) return `Git ignores ${listOf(ignored)}, so a change there is not recorded.`;
  const children = files.length ? [] : await childRepositories(folder);
  return children.length
    ? `The work may be in ${listOf(children)}. Git ignores that repository, so a change there is not recorded.`
    : undefined;
}
