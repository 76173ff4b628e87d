import { failureIn, type Receipt } from '../checks/receipt.ts';
import { type Caller, runUntilFailure } from '../checks/run.ts';
import { explain, Refusal } from '../errors.ts';
import type { Project } from '../project.ts';
import { realPath } from '../storage/paths.ts';
import { clip, codeSpan, duration, listOf } from '../text/format.ts';
import { embeddedTests } from './judges/embedded.ts';
import { type Parted, partChange, sourceOf } from './judges/parting.ts';
import { judgesInQuestion } from './judges/weaker.ts';
import { withScratch } from './scratch.ts';
import { tryEmptied } from './trials/emptied.ts';
import { lackOfChange, tryWithoutJudges } from './trials/judges-only.ts';
import { tryOldJudges } from './trials/old-judges.ts';
import { tryOldSource } from './trials/old-source.ts';
import { onlySuppresses } from './trials/suppression.ts';
import { type Court, cannotTell, passesOn } from './trials/trial.ts';
import type { Claim, Doubt, Proof } from './types.ts';

type Trial = (court: Court) => Promise<Doubt | undefined>;

const secondsOf = (receipts: Receipt[]) => receipts.reduce((sum, { durationMs }) => sum + durationMs, 0) / 1000;

export const unproven = (reason: string): Proof => ({ proof: 'unproven', doubts: [], reason });

function noTestsRan(receipts: Receipt[]): Doubt[] {
  const idle = receipts.filter(({ noTests }) => noTests).map(({ command }) => codeSpan(clip(command, 200)));
  return idle.length ? [{ kind: 'no-tests-ran', detail: `${listOf(idle)} ran no test.` }] : [];
}

const tryChange: Trial = async (court) => (await tryOldSource(court)) ?? tryEmptied(court);

/** A refactoring should pass before as well. One that does not is tried like any other change. */
const tryRefactoring: Trial = async (court) =>
  (await passesOn(court, court.parted.before)) ? undefined : tryChange(court);

function trialsFor(parted: Parted, { expect }: Claim, isInDoubt: boolean): Trial[] {
  const ofSource = expect === 'refactor' ? tryRefactoring : sourceOf(parted).length ? tryChange : tryWithoutJudges;
  const ofJudges = expect !== 'changes tests' && judgesInQuestion(parted).length;
  return [...(isInDoubt ? [] : [ofSource]), ...(ofJudges ? [tryOldJudges] : [])];
}

/** Runs the check on the whole change in the copy, and gives how long a trial may then take. */
async function control({ parted, scratch }: Omit<Court, 'timeoutSeconds'>, claim: Claim, limit: number) {
  const receipts = await runUntilFailure(parted.commands, (command) => scratch.run(command, { timeoutSeconds: limit }));
  const failure = failureIn(receipts);
  if (failure) throw cannotTell('A copy does not behave like the checkout. With the whole change', failure);
  if (receipts.some(({ noTests }, at) => noTests && !claim.receipts[at]?.noTests))
    throw new Refusal('A copy does not behave like the checkout: the check finds no tests there.');
  return Math.min(limit, Math.ceil(30 + 5 * secondsOf(receipts)));
}

/** Finds out whether commands that passed did so because of the change. It throws only when it is cancelled. */
export async function prove(project: Project, caller: Caller, claim: Claim): Promise<Proof> {
  const { before, after, receipts, files = [], expect } = claim;
  const { proof, proofSeconds, timeoutSeconds } = project.config.checks;
  if (!proof) return unproven('Proof is turned off by `checks.proof`.');
  if (expect === 'none') return unproven('The plan asks for no proof of this task.');
  if (!receipts.length) return unproven('There is no check.');

  const doubts = noTestsRan(receipts);
  const reasons: string[] = [];
  async function hear(step: () => Promise<Doubt | undefined>): Promise<void> {
    try {
      const doubt = await step();
      if (doubt) doubts.push(doubt);
    } catch (error) {
      if (caller.signal?.aborted) throw error;
      reasons.push(explain(error));
    }
  }

  await hear(async () => {
    if (!before || !after) throw new Refusal('Without git there is no record of what changed.');
    const folder = realPath(claim.folder);
    const commands = receipts.map(({ command }) => command);
    const parted = await partChange(folder, before, after, commands, files);
    if (!sourceOf(parted).length) await hear(() => lackOfChange(parted, claim));
    await hear(() => onlySuppresses(parted));
    const { altered } = await embeddedTests(parted);
    const trials = trialsFor(parted, claim, doubts.length + reasons.length > 0);
    if (altered.length && expect !== 'changes tests')
      reasons.push(`Tests changed in ${listOf(altered)}, where they cannot be parted from the code around them.`);
    if (!trials.length) return undefined;
    if (secondsOf(receipts) > proofSeconds)
      throw new Refusal(
        `The check took ${duration(secondsOf(receipts) * 1000)}, and \`checks.proofSeconds\` is ${proofSeconds}.`,
      );
    return withScratch(project, caller, folder, after, async (scratch) => {
      const limit = Math.min(timeoutSeconds, Math.max(10, 3 * proofSeconds));
      const court = { parted, scratch, files };
      const seconds = await control(court, claim, limit);
      for (const trial of trials) await hear(() => trial({ ...court, timeoutSeconds: seconds }));
      return undefined;
    });
  });
  caller.signal?.throwIfAborted();
  const [reason] = reasons;
  return { proof: doubts.length || reason ? 'unproven' : 'proven', doubts, ...(reason && { reason }) };
}
