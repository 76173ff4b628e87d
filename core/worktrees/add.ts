import { existsSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { explain, Refusal } from '../errors.ts';
import { type Project, ROOT_POINTER } from '../project.ts';
import { realPath } from '../storage/paths.ts';
import { commitOf, currentBranch, git, tryGit } from '../system/git.ts';
import { gitFolderOf } from '../system/git-layout.ts';
import { listOf } from '../text/format.ts';
import { ADD_WORKTREE, checkouts, isPresent, saveRecord, type Worktree } from './records.ts';
import { keepSubmoduleCommits } from './submodule-commits.ts';
import { fillSubmodules } from './submodules.ts';

interface Added {
  made: Worktree;
  /** What is not as the user would expect. */
  notes: string[];
}

async function checkOut(project: Project, made: Worktree, ...args: string[]): Promise<Added> {
  const notes: string[] = [];
  await git(made.source, ...ADD_WORKTREE, ...args).catch((error) => {
    // git takes back a checkout that failed, and keeps one whose hook did.
    if (!isPresent(made)) throw error;
    notes.push(`The worktree is kept, but the repository's post-checkout hook failed in it. ${explain(error)}`);
  });
  return furnish(project, made, notes);
}

/** What git leaves undone in a new worktree. It is safe to repeat. */
export async function furnish(project: Project, made: Worktree, notes: string[] = []): Promise<Added> {
  writeFileSync(join(gitFolderOf(made.path), ROOT_POINTER), `${project.root}\n`);
  const empty = await fillSubmodules(made.path, made.source);
  if (empty.length)
    notes.push(
      `These submodules are empty, since ${made.source} could not supply them: ${listOf(empty)}. If the work needs them, run "git submodule update --init --recursive" in the worktree.`,
    );
  if ((await tryGit(made.path, 'ls-files', '-t'))?.match(/^S /m))
    notes.push('It is a sparse checkout, like the one that it came from. "git sparse-checkout add" there widens it.');
  return { made, notes };
}

export async function addNew(project: Project, name: string): Promise<Added> {
  const source = project.checkout;
  const branch = `sisyphus/${name.replace(/\s+/g, '-')}`;
  const path = realPath(
    resolve(project.root, project.config.worktrees.location.base.replace(/^~(?=\/)/, homedir()), name),
  );
  const baseCommit = await commitOf(source);
  if (!baseCommit)
    throw new Refusal(
      'This repository has no commits yet, and a worktree starts from one. Commit first, or work without a worktree.',
    );
  if ((await tryGit(source, 'check-ref-format', `refs/heads/${branch}`)) === undefined) {
    throw new Refusal(`git does not accept "${branch}" as a branch name. Choose a plainer worktree name.`);
  }
  if (await commitOf(source, `refs/heads/${branch}`))
    throw new Refusal(`The branch ${branch} exists already, and was left as it is. Choose another name.`);
  if (existsSync(path)) throw new Refusal(`${path} exists already, and was left as it is. Choose another name.`);
  const made = { name, path, branch, base: await currentBranch(source), baseCommit, source, copied: [] };
  // Recorded first, so that nothing is ever there without being known as ours.
  await saveRecord(project, name, made);
  return checkOut(project, made, '-b', branch, path, baseCommit).catch(async (error) => {
    if (!isPresent(made)) {
      await tryGit(source, 'update-ref', '-d', `refs/heads/${branch}`, baseCommit);
      await saveRecord(project, name);
    }
    throw error;
  });
}

export async function restore(project: Project, worktree: Worktree): Promise<Added> {
  const { name, path, branch } = worktree;
  if (existsSync(path)) {
    throw new Refusal(
      `The worktree "${name}" exists already, at ${path}. Choose another name, or remove it with worktree_remove.`,
    );
  }
  const source = existsSync(worktree.source) ? worktree.source : project.root;
  // `--force` overrides git's memory of the deleted folder, and with that go its submodules' repositories.
  await keepSubmoduleCommits(project, worktree, source);
  const elsewhere = (await checkouts(project)).find((each) => each.branch === branch && isPresent(each));
  if (elsewhere)
    throw new Refusal(`${branch} is checked out in ${elsewhere.path}. Work there, or switch that to another branch.`);
  const made = { ...worktree, source };
  if (await commitOf(source, `refs/heads/${branch}`)) return checkOut(project, made, '--force', path, branch);
  const { notes } = await checkOut(project, made, '--force', '-b', branch, path, worktree.baseCommit);
  return { made, notes: [`There was no branch ${branch}, so it starts again from its first commit.`, ...notes] };
}
