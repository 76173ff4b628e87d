import { join } from 'node:path';
import { explain, Refusal } from '../errors.ts';
import { type Project, prepareState, stateDocument, statePath, updateState } from '../project.ts';
import { type Run, runDocument, runNames } from '../runs/record.ts';
import { readDocument } from '../storage/document.ts';
import { listFolder } from '../storage/files.ts';
import { withLock } from '../storage/lock.ts';
import { isCheckout, realPath } from '../storage/paths.ts';
import { git } from '../system/git.ts';
import { commonFolderOf, gitFolderOf, worktreeOf } from '../system/git-layout.ts';
import { clip, listOf } from '../text/format.ts';

/** A worktree that the plugin made. */
export interface Worktree {
  name: string;
  path: string;
  branch: string;
  /** The branch that it came from. Absent if HEAD was detached. */
  base?: string;
  baseCommit: string;
  /** The checkout that it was made from. */
  source: string;
  /** The local files that were copied in. They must never reach git. */
  copied: string[];
  /** A digest of each, as it was copied. */
  copiedAs?: Record<string, string | undefined>;
  /** A digest of each file that its set-up left uncommitted. */
  generated?: Record<string, string | undefined>;
}

const records = (project: Project) => stateDocument(project, 'worktree-records.json', { worktrees: [] as Worktree[] });

export const ourWorktrees = (project: Project): Worktree[] => readDocument(records(project)).worktrees;

/** Without a worktree, it removes the record by that name. */
export function saveRecord(project: Project, name: string, worktree?: Worktree): Promise<void> {
  return updateState(project, records(project), (all) => {
    all.worktrees = [...all.worktrees.filter((each) => each.name !== name), ...(worktree ? [worktree] : [])];
  });
}

export function findWorktree(project: Project, name: string): Worktree {
  const all = ourWorktrees(project);
  const found = all.find((each) => each.name === name || each.branch === name);
  if (found) return found;
  const known = all.length ? `It made: ${listOf(all.map((each) => each.name))}.` : 'It has made none.';
  throw new Refusal(
    `The plugin made no worktree named "${clip(name, 80)}". ${known} Others are managed with git worktree.`,
  );
}

export const isPresent = ({ path }: Pick<Worktree, 'path'>): boolean => isCheckout(path);

/** Its own git folder, which outlasts a deleted worktree until git prunes it. */
export function gitFolderFor(project: Project, worktree: Pick<Worktree, 'path'>): string | undefined {
  if (isPresent(worktree)) return gitFolderOf(worktree.path);
  const all = join(commonFolderOf(gitFolderOf(project.root)), 'worktrees');
  return listFolder(all)
    .map((name) => join(all, name))
    .find((folder) => worktreeOf(folder) === worktree.path);
}

/** Why git cannot work in a folder that is a checkout, in git's own words where it has any. */
export async function troubleWithGit(checkout: string): Promise<string | undefined> {
  try {
    if ((await git(checkout, 'rev-parse', '--is-inside-work-tree')) === 'true') return undefined;
    return `${checkout} is a bare repository, with no files to work on. Start Claude in one of its worktrees.`;
  } catch (error) {
    return explain(error);
  }
}

export async function requireRepository({ checkout }: Project): Promise<void> {
  if (!isCheckout(checkout))
    throw new Refusal(`${checkout} is not a git repository. Run "git init" and commit, or work without a worktree.`);
  await git(checkout, 'rev-parse', '--git-dir');
}

/** Every checkout that git knows of, the main one first. */
export async function checkouts(project: Project): Promise<{ path: string; branch?: string }[]> {
  const listing = await git(project.root, 'worktree', 'list', '--porcelain');
  return listing.split('\n\n').flatMap((entry) => {
    const listed = /^worktree (.+)$/m.exec(entry)?.[1];
    if (!listed || /^bare$/m.test(entry)) return [];
    // Where the git folder is kept apart, as a submodule's is, git lists that in place of the checkout.
    const path = realPath(listed) === gitFolderOf(project.root) ? project.root : realPath(listed);
    return [{ path, branch: /^branch refs\/heads\/(.+)$/m.exec(entry)?.[1] }];
  });
}

/** With `submodule.recurse` on, older git fails in the new folder's empty submodules. */
export const ADD_WORKTREE = ['-c', 'submodule.recurse=false', 'worktree', 'add', '--quiet'];

/** Creating, merging and removing happen one at a time in a repository. */
export function exclusively<T>(project: Project, job: () => Promise<T>): Promise<T> {
  prepareState(project);
  return withLock(statePath(project, 'worktrees'), job, 120_000);
}

/** The runs that take place in the worktree at `path`, whether or not their plans can still be read. */
export const runsIn = (project: Project, path: string): { name: string; run: Run }[] =>
  runNames(project)
    .map((name) => ({ name, run: readDocument(runDocument(project, name)) }))
    .filter(({ run }) => run.worktree === path);
