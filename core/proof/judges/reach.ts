import { posix } from 'node:path';
import { parse as parseJson } from 'jsonc-parser';
import { parse } from 'unbash';
import { type Entry, isPlainFile, readBlob } from '../../checkpoints/trees.ts';
import { inScope } from '../../plans/scope.ts';
import { recipesOf } from './makefile.ts';
import { soundsLikeACheck } from './names.ts';
import { type Step, stepsIn, TEST_RUNNERS, wordsIn } from './steps.ts';

/** What some commands lead to, followed through package scripts, Makefiles and shell scripts. */
export interface Reach {
  steps: Step[];
  /** The scripts that they run and that decide the check. */
  scripts: Set<string>;
  /** The goals that they give to `make`. */
  goals: Set<string>;
  /** Every path that a word of theirs could stand for. */
  paths: Set<string>;
  /** The folders that they may be in. */
  folders: Set<string>;
}

const MAX_SCRIPTS = 200;
const SHELL = /^(?:(?:ba|z|da)?sh|source|\.)$/;
const INTERPRETER = /^(?:node|tsx|ts-node|bun|deno|python[\d.]*|ruby|perl|php)$/;
const FOLDER_OPTION = /^(?:-C|--prefix|--dir|--cwd|--directory|-w|--workspace)$/;
const PRELOAD_OPTION = /^(?:-r|--require|--import|--config|-c)$/;

/** What these run is written in a file that they find by themselves. */
const TASK_FILES = new Map([
  ['rake', ['Rakefile']],
  ['just', ['justfile', 'Justfile']],
  ['task', ['Taskfile.yml', 'Taskfile.yaml']],
]);

/** A script that a check runs may be the product itself, as in `node src/cli.js --help | grep usage`. */
function decides(path: string, text: string, { isWatched }: Step, files: string[]): boolean {
  const { name } = posix.parse(path);
  const isInSource = /(?:^|\/)(?:src|lib|app|cmd|dist)\//.test(path);
  if (soundsLikeACheck(name) && (!isInSource || /\bassert/.test(text))) return true;
  const isProduct = isInSource || /(?:^|\/)bin\//.test(path) || /^(?:cli|main|index|app|server|manage)$/.test(name);
  return !isProduct && !isWatched && !inScope(files, path);
}

/** The words of a step that may be files which it runs, as opposed to files which it reads. */
function runWords({ program, name, args }: Step): { first: string[]; all: string[] } {
  const preloaded = args.filter((_, at) => PRELOAD_OPTION.test(args[at - 1] ?? ''));
  const own = [...(program.includes('/') ? [program] : []), ...(TASK_FILES.get(name) ?? [])];
  if (TEST_RUNNERS.has(name) || (name === 'node' && args.includes('--test')))
    return { first: [], all: args.some((arg) => /doctest|related/i.test(arg)) ? own : [...own, ...args] };
  const onlyReads =
    /^(?:-[cenp]|--check|--eval|--print)$/.test(args[0] ?? '') && !(SHELL.test(name) && args[0] === '-e');
  if (onlyReads || !(SHELL.test(name) || INTERPRETER.test(name))) return { first: [], all: own };
  return { first: args.filter((arg) => !preloaded.includes(arg)), all: preloaded };
}

/** `files` is the task's Files: a script that it was told to write is its product, unless it sounds like a check. */
export async function reachOf(
  folder: string,
  trees: Map<string, Entry>[],
  commands: string[],
  files: string[] = [],
): Promise<Reach> {
  const reach: Reach = { steps: [], scripts: new Set(), goals: new Set(), paths: new Set(), folders: new Set(['.']) };
  const queue = new Set(commands);
  const places = (word: string) =>
    word.startsWith(`${folder}/`)
      ? [posix.normalize(word.slice(folder.length + 1))]
      : [...reach.folders].map((each) => posix.join(each, word.replace(/^--?[\w-]+=|::.*|:\d+$/s, '')));
  const found = (word: string) => places(word).filter((path) => trees.some((tree) => tree.has(path)));
  const blobs = new Map<string, string>();
  async function texts(path: string): Promise<string[]> {
    const ids = trees.map((tree) => tree.get(path)).filter(isPlainFile);
    for (const { id } of ids) blobs.set(id, blobs.get(id) ?? (await readBlob(folder, id)).toString());
    return ids.map(({ id }) => blobs.get(id) ?? '');
  }
  const allTexts = async (...names: string[]) => (await Promise.all(names.flatMap(found).map(texts))).flat();

  async function follow(step: Step): Promise<string[]> {
    const { name, args } = step;
    const entered = args.filter((_, at) => (name === 'cd' ? at === 0 : FOLDER_OPTION.test(args[at - 1] ?? '')));
    for (const path of entered.flatMap(places)) if (reach.folders.size < 20) reach.folders.add(path);
    if (SHELL.test(name) && /^-\w*c$/.test(args[0] ?? '')) return args.slice(1, 2);
    if (/^(?:npm|pnpm|yarn|bun|npm-run-all|run-s|run-p)$/.test(name) && !found(args[0] ?? '').length) {
      const wanted = args.flatMap((arg) => [`pre${arg}`, arg === 't' ? 'test' : arg, `post${arg}`]);
      const tables = (await allTexts('package.json')).map((text) => parseJson(text)?.scripts ?? {});
      return tables.flatMap((table) => wanted.map((key) => table[key])).filter((line) => typeof line === 'string');
    }
    if (name === 'make') {
      const goals = args.filter((arg) => !/^-|=/.test(arg) && !entered.includes(arg));
      for (const goal of goals) reach.goals.add(goal);
      return (await allTexts('Makefile', 'makefile', 'GNUmakefile')).flatMap((text) => recipesOf(text, goals));
    }
    const { first, all } = runWords(step);
    const more: string[] = [];
    for (const path of [...(first.map(found).find((paths) => paths.length) ?? []), ...all.flatMap(found)]) {
      const versions = await texts(path);
      if (!decides(path, versions.join('\n'), step, files)) continue;
      reach.scripts.add(path);
      more.push(...versions.filter((text) => path.endsWith('.sh') || /^#!.*\b(?:ba|z|da)?sh\b/.test(text)));
    }
    return more;
  }

  for (const line of queue) {
    const script = parse(line);
    for (const step of stepsIn(script)) {
      reach.steps.push(step);
      for (const next of await follow(step)) if (queue.size < MAX_SCRIPTS) queue.add(next);
    }
    for (const path of wordsIn(script).flatMap(places)) reach.paths.add(path.replace(/\/$/, ''));
  }
  return reach;
}
