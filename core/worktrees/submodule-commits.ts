import { cpSync, existsSync } from 'node:fs';
import { join, relative } from 'node:path';
import type { Project } from '../project.ts';
import { listFolder, statOf } from '../storage/files.ts';
import { isCheckout, isInside } from '../storage/paths.ts';
import { git, gitWith, tryGit } from '../system/git.ts';
import { gitFolderOf } from '../system/git-layout.ts';
import { gitFolderFor, isPresent, type Worktree } from './records.ts';
import { FROM_DISK, submodulesOf } from './submodules.ts';

/** git gives each worktree its own repository for a submodule, and deletes it with the worktree. */

const KEPT = 'refs/sisyphus/kept';

/** Names a repository whose checkout may be gone. */
const at = (repository: string) => ['--git-dir', repository, '--work-tree', repository];

function repositoriesUnder(folder: string): string[] {
  if (statOf(join(folder, 'HEAD'))?.isFile()) return [folder, ...repositoriesUnder(join(folder, 'modules'))];
  return listFolder(folder).flatMap((name) => repositoriesUnder(join(folder, name)));
}

/** Each of the worktree's submodule repositories, with the place of the same one in the checkout `home`. */
async function counterparts(project: Project, worktree: Worktree, home: string): Promise<Map<string, string>> {
  const own = gitFolderFor(project, worktree);
  if (!own) return new Map();
  const inHome = (way: string) => join(gitFolderOf(home), way);
  const pairs = new Map(repositoriesUnder(join(own, 'modules')).map((each) => [each, inHome(relative(own, each))]));
  for (const path of isPresent(worktree) ? await submodulesOf(worktree.path) : []) {
    const repository = gitFolderOf(join(worktree.path, path));
    if (isCheckout(join(home, path))) pairs.set(repository, gitFolderOf(join(home, path)));
    else if (isInside(worktree.path, repository)) pairs.set(repository, inHome(join('modules', path)));
  }
  return pairs;
}

async function lackedBy(repository: string, commits: string[]): Promise<string[]> {
  if (!existsSync(join(repository, 'HEAD'))) return commits;
  const input = commits.map((commit) => `${commit}\n`).join('');
  const answers = await gitWith({ cwd: repository, input }, ...at(repository), 'cat-file', '--batch-check');
  return answers.toString().match(/^\w+(?= missing$)/gm) ?? [];
}

const forgetCheckout = (repository: string) =>
  tryGit(join(repository, '..'), 'config', '--file', join(repository, 'config'), '--unset', 'core.worktree');

async function carry(from: string, to: string, checkoutIsGone: boolean): Promise<boolean> {
  // The reflogs have the stash, and a commit that the branch points at though the submodule has moved on.
  const tips = await git(from, ...at(from), 'rev-list', '--no-walk', '--all', '--reflog');
  const lacked = await lackedBy(to, tips.split('\n').filter(Boolean));
  if (!lacked.length) return false;
  const input = lacked.map((commit) => `update ${KEPT}/${commit} ${commit}\n`).join('');
  await gitWith({ cwd: from, input }, ...at(from), 'update-ref', '--stdin');
  if (!existsSync(join(to, 'HEAD'))) {
    // `git submodule update --init` takes up a repository that it finds in this place.
    cpSync(from, to, { recursive: true, filter: (file) => !['modules', 'index'].includes(relative(from, file)) });
    await forgetCheckout(to);
    return true;
  }
  if (checkoutIsGone) await forgetCheckout(from);
  const fetch = ['fetch', '--no-tags', '--no-prune', '--no-recurse-submodules', '--update-shallow'];
  await git(to, ...FROM_DISK, ...at(to), ...fetch, from, `${KEPT}/*:${KEPT}/*`);
  const large = join('lfs', 'objects');
  if (existsSync(join(from, large))) cpSync(join(from, large), join(to, large), { recursive: true, force: false });
  return true;
}

/** Copies to `home`'s submodules the commits that only the worktree's have. No branch moves. Says what it did. */
export async function keepSubmoduleCommits(project: Project, worktree: Worktree, home: string): Promise<string[]> {
  const said: string[] = [];
  for (const [from, to] of await counterparts(project, worktree, home)) {
    if (await carry(from, to, !isPresent(worktree)))
      said.push(`A submodule's commits are kept in ${to}, under ${KEPT}/.`);
  }
  return said;
}
