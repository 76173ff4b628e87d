import { dirname, extname, resolve } from 'node:path';
import glob from 'fast-glob';
import { fixedStart, normalise } from '../plans/scope.ts';
import { readText, statOf } from '../storage/files.ts';
import { ancestors, isInside } from '../storage/paths.ts';
import { inLane, isWarm, runCheckers } from './lanes.ts';
import { languageOf, MAX_FILE_BYTES, type Settings } from './languages.ts';

/** Warms the compilers that a task will need, by checking a file of each project as if it had been edited. */

export interface Priming {
  top: string;
  folder: string;
  /** A task's `Files`: files, folders or globs, which need not exist yet. */
  files: string[];
  settings: Settings;
}

const MAX_ENTRIES = 12;
const MAX_PROJECTS = 3;

/** An existing source file that is compiled with what `entry` names. */
async function sampleFor(entry: string, { top, folder, settings }: Priming): Promise<string | undefined> {
  const compiler = (file: string) => {
    const language = languageOf(settings, file);
    return language?.manifests && language.checkers;
  };
  const path = resolve(folder, entry);
  const stats = statOf(path);
  if (!isInside(top, path)) return undefined;
  if (stats?.isFile()) return compiler(path) && path;
  const wanted = compiler(path);
  if (!stats && !wanted && /^\.\w+$/.test(extname(path))) return undefined;
  for (const cwd of ancestors(resolve(folder, fixedStart(entry)), top)) {
    if (!statOf(cwd)?.isDirectory()) continue;
    const ignore = ['**/{node_modules,dist,build,target,vendor}'];
    const all = await glob('**/*.*', { cwd, ignore, deep: 4, followSymbolicLinks: false, suppressErrors: true });
    const sources = all.filter((file) => compiler(file) && (!wanted || compiler(file) === wanted)).sort();
    // The middle one is the likeliest to be in the main project, and not a script beside it.
    if (sources.length) return resolve(cwd, sources[sources.length >> 1] as string);
  }
  return undefined;
}

export async function prime(priming: Priming): Promise<void> {
  const { top, files, settings } = priming;
  const tried = new Set<string>();
  for (const entry of files.length ? files.slice(0, MAX_ENTRIES) : ['.']) {
    const file = await sampleFor(normalise(entry), priming);
    const language = file && languageOf(settings, file);
    if (!file || !language || tried.has(dirname(file)) || (statOf(file)?.size ?? 0) > MAX_FILE_BYTES) continue;
    await inLane(language, async () => {
      const text = readText(file) ?? '';
      const work = { file, before: text, after: text, top, settings };
      if (isWarm(work, language)) return;
      tried.add(dirname(file));
      await runCheckers(work);
    });
    if (tried.size >= MAX_PROJECTS) return;
  }
}
