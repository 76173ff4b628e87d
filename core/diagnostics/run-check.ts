import { dirname } from 'node:path';
import { recordFailure } from '../activity/failures.ts';
import { explain } from '../errors.ts';
import { readText, statOf } from '../storage/files.ts';
import { commitOf } from '../system/git.ts';
import { type Check, checkOf, HEARTBEAT_MS, has, keepAlive, type Outcome, settle, ticketsIn } from './backlog.ts';
import { inLane, runCheckers } from './lanes.ts';
import { languageOf } from './languages.ts';
import { introduced } from './problems.ts';

/** Carries out one check of an agent's backlog, however long after the edit that is. */

const MAX_ROUNDS = 3;
const MAX_KEPT = 200;

async function checkOnce(check: Check): Promise<Outcome> {
  const comparisons = await runCheckers(check);
  const texts = new Map([[check.file, check.after.split('\n')]]);
  const problems = comparisons.flatMap((comparison) => introduced(check, comparison));
  return {
    gaps: comparisons.flatMap(({ gap }) => gap ?? []),
    problems: problems.map((problem, index) => {
      if (index >= MAX_KEPT) return problem;
      if (!texts.has(problem.file)) texts.set(problem.file, readText(problem.file)?.split('\n') ?? []);
      return { ...problem, source: texts.get(problem.file)?.[problem.line - 1]?.trim() };
    }),
  };
}

/** Errors are checked again if the work has moved on meanwhile, since they may have been mended. */
async function checkUntilCurrent(ticket: string, check: Check): Promise<Outcome> {
  let outcome: Outcome = { problems: [], gaps: [] };
  let { after } = check;
  for (let round = 0; round < MAX_ROUNDS && has(ticket, 'check'); round++) {
    const [started, known] = [Date.now(), ticketsIn(dirname(ticket))];
    outcome = await checkOnce({ ...check, after });
    if (!outcome.problems.length) break;
    const now = readText(check.file);
    if (now === undefined) return { ...outcome, problems: [] };
    const hasMoved =
      now !== after ||
      ticketsIn(dirname(ticket)).some((other) => !known.includes(other)) ||
      outcome.problems.slice(0, MAX_KEPT).some(({ file }) => (statOf(file)?.mtimeMs ?? 0) > started + 1);
    if (!hasMoved) break;
    after = now;
  }
  return outcome;
}

export async function runCheck(ticket: string, isRepeat: boolean): Promise<void> {
  const check = checkOf(ticket);
  const language = check && languageOf(check.settings, check.file);
  if (!check || !language) return;
  const heartbeat = setInterval(keepAlive, HEARTBEAT_MS, ticket).unref();
  try {
    const outcome = await inLane(language, () => checkUntilCurrent(ticket, check));
    if (outcome.problems.length && !isRepeat) recordFailure(check.session, await commitOf(check.top));
    settle(ticket, outcome);
  } catch (error) {
    settle(ticket, { problems: [], gaps: [explain(error)] });
  } finally {
    clearInterval(heartbeat);
  }
}
