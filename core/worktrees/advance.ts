import { lstatSync } from 'node:fs';
import { join } from 'node:path';
import { explain, Refusal } from '../errors.ts';
import type { Project } from '../project.ts';
import { listFolder } from '../storage/files.ts';
import { commitOf, currentBranch, git, uncommittedFiles } from '../system/git.ts';
import { branchIn, gitFolderOf } from '../system/git-layout.ts';
import { lines, listOf, unique } from '../text/format.ts';
import { UNCHANGED } from './merge-apart.ts';
import { checkouts, isPresent } from './records.ts';

/** Moves one of the user's branches forward, and the checkout that is on it. */

interface Move {
  branch: string;
  from: string;
  to: string;
}

/** The checkout that is on this branch, if any. It refuses while git is in the middle of something on the branch. */
export async function checkoutOf(project: Project, branch: string): Promise<string | undefined> {
  const present = (await checkouts(project)).filter(isPresent);
  const rebasing = present.find(({ path }) =>
    ['rebase-merge', 'rebase-apply'].some((state) => branchIn(gitFolderOf(path), `${state}/head-name`) === branch),
  );
  if (rebasing) throw new Refusal(`${branch} is being rebased in ${rebasing.path}. Finish or abort that first.`);
  const folder = present.find((each) => each.branch === branch)?.path;
  if (folder && (await commitOf(folder, 'MERGE_HEAD')))
    throw new Refusal(`Another merge is under way in ${folder}. Finish or abort it first.`);
  return folder;
}

interface Entry {
  path: string;
  /** git's modes before and after. */
  was: string;
  is: string;
}
const [ABSENT, SUBMODULE] = ['000000', '160000'];

async function entriesOf(folder: string, { from, to }: Move): Promise<Entry[]> {
  const raw = await git(folder, 'diff-tree', '-r', '-z', '--no-renames', '--ignore-submodules=none', from, to);
  return [...raw.matchAll(/:(\d+) (\d+) [^\0]+\0([^\0]+)\0/g)].map(([, was = '', is = '', path = '']) => ({
    path,
    was,
    is,
  }));
}

/** What git would overwrite without a word, in some of its versions: an ignored file or folder, or a submodule's files. */
function inTheWay(folder: string, entries: Entry[]): string[] {
  const leaving = new Set(entries.filter(({ was, is }) => is === ABSENT && was !== SUBMODULE).map(({ path }) => path));
  const isFolder = (path: string) => lstatSync(join(folder, path), { throwIfNoEntry: false })?.isDirectory();
  const holdsOwn = (path: string): boolean =>
    isFolder(path) ? listFolder(join(folder, path)).some((name) => holdsOwn(`${path}/${name}`)) : !leaving.has(path);
  const obstacle = ({ path, is }: Entry) => {
    const steps = path.split('/').map((_, at, all) => all.slice(0, at + 1).join('/'));
    const end = steps.find((step) => !isFolder(step));
    if (end === undefined) return is !== SUBMODULE && holdsOwn(path) ? path : [];
    return isFolder(end) === undefined || leaving.has(end) ? [] : end;
  };
  return unique(entries.filter(({ was, is }) => is !== ABSENT && [ABSENT, SUBMODULE].includes(was)).flatMap(obstacle));
}

/** Gives the submodules that the checkout now has at an older commit than its branch. */
export async function advance(project: Project, folder: string | undefined, move: Move): Promise<string[]> {
  const { branch, from, to } = move;
  if (!folder) {
    await git(project.root, 'update-ref', '-m', 'merge a worktree', `refs/heads/${branch}`, to, from);
    return [];
  }
  if ((await currentBranch(folder)) !== branch || (await commitOf(folder)) !== from)
    throw new Refusal(`Nothing was merged, since ${folder} moved to another commit meanwhile. Try again.`);
  const entries = await entriesOf(folder, move);
  const local = inTheWay(folder, entries);
  if (local.length)
    throw new Refusal(
      `${UNCHANGED} The merge would overwrite what ${folder} has outside git: ${listOf(local, 20)}. Ask the user to move it, or take it out of the branch.`,
    );
  const before = new Set(await uncommittedFiles(folder));
  const plain = ['-c', 'merge.autoStash=false', '-c', `branch.${branch}.mergeOptions=`];
  await git(folder, ...plain, 'merge', '--ff-only', '--no-overwrite-ignore', to).catch(async (error) => {
    const begun = (await uncommittedFiles(folder).catch(() => [])).filter((file) => !before.has(file));
    const partly = `Nothing was merged, but git had begun to write these files in ${folder}: ${listOf(begun, 20)}.`;
    throw new Refusal(lines(begun.length ? partly : UNCHANGED, explain(error)));
  });
  return entries.filter(({ is }) => is === SUBMODULE).map(({ path }) => path);
}
