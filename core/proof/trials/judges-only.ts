import { failureIn } from '../../checks/receipt.ts';
import { Refusal } from '../../errors.ts';
import { normalise } from '../../plans/scope.ts';
import { listOf } from '../../text/format.ts';
import { changesOnlyComments } from '../emptying/empty.ts';
import { formatOf } from '../judges/formats.ts';
import { isJudge, soundsLikeACheck } from '../judges/names.ts';
import { isTooling, type Parted, pathsOf } from '../judges/parting.ts';
import type { Claim, Doubt } from '../types.ts';
import { failsWithoutChange } from './old-source.ts';
import { attempt, type Court } from './trial.ts';
import { unseenWork } from './unseen.ts';

/** A change in which no source changed. */

function isMeantForJudges({ reach }: Parted, { files = [], expect }: Claim): boolean {
  const holdsJudges = (path: string) =>
    isJudge(path) || isJudge(`${path}/`) || reach.scripts.has(path) || (formatOf(path) && !path.endsWith('.rs'));
  return files.length ? files.map(normalise).every(holdsJudges) : expect === 'changes tests';
}

/** The doubt that needs no trial. Without one, the judges themselves were the work. */
export async function lackOfChange(parted: Parted, claim: Claim): Promise<Doubt | undefined> {
  const { files } = parted;
  const isMeant = isMeantForJudges(parted, claim);
  const onlyComments = (await Promise.all(files.map(changesOnlyComments))).every(Boolean);
  if (isMeant && !onlyComments) return undefined;
  const unseen = await unseenWork(parted, claim.files ?? []);
  if (unseen) throw new Refusal(unseen);
  const paths = listOf(pathsOf(files), 6);
  if (!files.length) return { kind: isMeant ? 'passes-without-change' : 'no-change', detail: 'No file changed.' };
  if (isMeant) return { kind: 'no-change', detail: `Only comments or layout changed, in ${paths}.` };
  const newScript = files.find(({ path, from, parts }) => !from && !parts && !isJudge(path) && !soundsLikeACheck(path));
  if (newScript)
    throw new Refusal(`The check runs the new ${newScript.path}, which may be the work or only a check of it.`);
  return { kind: 'no-change', detail: `No source changed, only what decides the check: ${paths}.` };
}

/** A new script or setting can be shown to be needed. A new test of old code is meant to pass on that code. */
export async function tryWithoutJudges(court: Court): Promise<undefined> {
  const { parted } = court;
  const failure = parted.files.every(isTooling) && failureIn(await attempt(court, parted.before));
  if (failure && (failsWithoutChange(failure, parted) || /missing script/i.test(failure.output))) return undefined;
  throw new Refusal('Only tests or their settings changed, so there is no source to take out.');
}
