import { dirname } from 'node:path';
import { explain } from '../errors.ts';
import { findUp } from '../storage/paths.ts';
import type { Check } from './backlog.ts';
import { IDLE_MS, type Language, languageOf } from './languages.ts';
import { CLEAN, type Comparison } from './problems.ts';

/** A compiler does one check at a time, and a check's time limit starts with its turn. */

type Work = Omit<Check, 'session'>;

const COLD_FACTOR = 10;
const COLD_LIMIT_MS = 600_000;

const lanes = new Map<Language['checkers'], Promise<unknown>>();
const lastChecked = new Map<string, number>();

export function inLane<T>({ checkers }: Language, job: () => Promise<T>): Promise<T> {
  const result = (lanes.get(checkers) ?? Promise.resolve()).then(job, job);
  lanes.set(checkers, result);
  return result;
}

const projectOf = ({ file, top }: Work, { manifests = [], name }: Language) =>
  findUp(manifests, dirname(file), top) ?? `${name} ${top}`;

export const isWarm = (work: Work, language: Language): boolean =>
  Date.now() - (lastChecked.get(projectOf(work, language)) ?? 0) < IDLE_MS;

/** A checker that fails leaves a gap. A cold one, which has a whole project to read, is given longer. */
export async function runCheckers(work: Work): Promise<Comparison[]> {
  const { file, before, after, top, settings } = work;
  const language = languageOf(settings, file);
  if (!language) return [];
  const usual = settings.timeoutSeconds * 1000;
  const deadline = Date.now() + (isWarm(work, language) ? usual : Math.min(usual * COLD_FACTOR, COLD_LIMIT_MS));
  const checkers = await language.checkers();
  const results = await Promise.allSettled(checkers.map((check) => check({ file, before, after, top, deadline })));
  if (results[0]?.status === 'fulfilled') lastChecked.set(projectOf(work, language), Date.now());
  else lastChecked.delete(projectOf(work, language));
  return results.map((each) => (each.status === 'fulfilled' ? each.value : { ...CLEAN, gap: explain(each.reason) }));
}
