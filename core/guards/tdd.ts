import { existsSync } from 'node:fs';
import { join } from 'node:path';
import picomatch from 'picomatch';
import { isFirstTime } from '../activity/once.ts';
import { inScope, normalise } from '../plans/scope.ts';
import type { Project } from '../project.ts';
import { type Board, withStatus } from '../runs/board.ts';
import { readBoards } from '../runs/select.ts';
import type { Actor } from '../sessions/session.ts';
import { listFolder, readText } from '../storage/files.ts';
import { listOf } from '../text/format.ts';
import { denial, type Verdict } from './roles.ts';
import { conventionFor, isTestFile, testPlaces } from './test-files.ts';

const nameMatches = (pattern: string, name: string) => {
  const [start = '', end] = pattern.split('*');
  return end === undefined
    ? name === start
    : name.startsWith(start) &&
        name.endsWith(end) &&
        !name.slice(start.length, end ? -end.length : undefined).includes('.');
};

/** The tests that the worker's own task names. Until its result is in, a foreground worker is known only by its files. */
function testsOfTask(board: Board | undefined, actor: Actor, file: string): string[] {
  const running = board ? withStatus(board, 'in_progress') : [];
  const own = running.filter(({ record }) => record.worker?.id === actor.agentId);
  const covering = running.filter(({ files }) => inScope(files, file));
  const tasks = own.length ? own : covering.length ? covering : running.length === 1 ? running : [];
  return tasks.flatMap(({ files }) => files.map(normalise)).filter(isTestFile);
}

/** `file` needs a test, and is relative to `folder`. `added` is the text that the edit puts in, where that is known. */
function judgeFile(
  project: Project,
  board: Board | undefined,
  actor: Actor,
  folder: string,
  file: string,
  added: string,
): Verdict {
  const mode = board?.plan.tddMode ?? project.config.tdd.mode;
  if (mode !== 'enforced' && mode !== 'guided') return undefined;
  if (
    project.config.tdd.exempt.some(
      (glob) =>
        inScope([glob], file) || (glob && !glob.includes('/') && picomatch.isMatch(file, `**/${glob}`, { dot: true })),
    )
  )
    return undefined;

  const convention = conventionFor(file);
  const inline = convention?.inline;
  if (inline?.test(added) || inline?.test(readText(join(folder, file)) ?? '')) return undefined;
  const named = testsOfTask(board, actor, file);
  const places = testPlaces(file);
  const exists = places.some((place) =>
    listFolder(join(folder, place.folder)).some(
      (name) => convention?.source.test(name) && place.names.some((pattern) => nameMatches(pattern, name)),
    ),
  );
  if (exists || named.some((test) => existsSync(join(folder, test)))) return undefined;

  const present = places.filter((place, index) => index < 2 || existsSync(join(folder, place.folder)));
  const looked = `Looked for ${listOf([...named, ...(places[0]?.names ?? [])])} in ${listOf(
    present.map((place) => `${place.folder}/`),
    8,
  )}${convention?.folders.length ? `, mirrored trees under ${convention.folders.map((name) => `${name}/`).join(', ')}` : ''}${inline ? ', and for a #[test] in the file' : ''}.`;
  if (mode === 'enforced')
    return denial(
      'worker',
      `TDD is enforced, and ${file} has no test yet. ${looked}`,
      'Write the test first, then make this edit.',
    );
  return isFirstTime(actor.session, `tdd ${folder} ${file}`)
    ? { remind: `TDD is guided, and ${file} has no test yet. Write one with this change. ${looked}` }
    : undefined;
}

/** The first denial among these files, or else the first reminder. */
export function judgeTdd(
  project: Project,
  plan: string | undefined,
  actor: Actor,
  folder: string,
  files: string[],
  added: string,
): Verdict {
  const [board] = readBoards(project, plan ? [plan] : []);
  let reminder: Verdict;
  for (const file of files) {
    const verdict = judgeFile(project, board, actor, folder, file, added);
    if (verdict && 'deny' in verdict) return verdict;
    reminder ??= verdict;
  }
  return reminder;
}
