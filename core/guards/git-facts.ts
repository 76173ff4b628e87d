import { existsSync } from 'node:fs';
import { locate } from '../project.ts';
import type { GitCall } from '../shell/git.ts';
import type { Aliases } from '../shell/git-aliases.ts';
import { ancestors, isInside } from '../storage/paths.ts';
import { tryGit } from '../system/git.ts';
import { branchIn, commonFolderOf, gitFolderOf, worktreeOf } from '../system/git-layout.ts';
import { unique } from '../text/format.ts';
import { ourWorktrees } from '../worktrees/records.ts';
import type { GitFacts, Place } from './git-rule.ts';
import type { Guard } from './guard.ts';
import { leavesCommits } from './submodule-heads.ts';
import { isUsersBranch } from './users-branches.ts';
import { usersFilesIn } from './users-files.ts';
import { zoneOf } from './zones.ts';

/** Finds out which repository each git command acts on, and what the user has there. */

/** `path` is in a checkout, or in a git folder, which for a linked worktree lies in another checkout. */
function checkoutAt(path: string): string {
  const linked = ancestors(path).find((folder) => /[\\/]worktrees[\\/][^\\/]+$/.test(folder) && worktreeOf(folder));
  return (linked && worktreeOf(linked)) || locate(path).checkout;
}

const repositoryOf = (checkout: string) => commonFolderOf(gitFolderOf(checkout));

function isOfProject({ project }: Guard, path: string): boolean {
  const ours = repositoryOf(project.root);
  return path === ours || repositoryOf(checkoutAt(path)) === ours;
}

function placeOf(guard: Guard, path: string): Place {
  const { project, workFolder, actor } = guard;
  const checkout = checkoutAt(path);
  if (checkout === workFolder) return 'work';
  if (isOfProject(guard, path)) return 'other-checkout';
  const zone = zoneOf(project, workFolder, { path: checkout }, actor.session);
  if (zone === 'temp' && !isInside(checkout, project.root)) return 'throwaway';
  return zone === 'project' || zone === 'added' ? 'work' : zone === 'other-checkout' ? zone : 'outside';
}

export async function gitFacts(guard: Guard, calls: GitCall[]): Promise<GitFacts[]> {
  const { project, role, workFolder } = guard;
  const inWorktree = workFolder !== project.root;
  const own = inWorktree ? ourWorktrees(project).find(({ path }) => path === workFolder) : undefined;
  const usersBranches = inWorktree ? [branchIn(gitFolderOf(project.root)), own?.base] : [];
  const isUsers = async (branch: string) =>
    usersBranches.includes(branch) ||
    (inWorktree && /^main-worktree\/|\*/.test(branch)) ||
    (own !== undefined && (await isUsersBranch(own, branch)));
  const current = own && branchIn(gitFolderOf(own.path));
  const isOnUsers = current !== undefined && (await isUsers(current));
  // A worktree that this same command line makes is not on disk yet, and is no throwaway wherever it lies.
  const added = calls.flatMap(({ adds, repository }) =>
    adds && repository && isOfProject(guard, repository) ? adds : [],
  );
  const isAdded = (path: string) => added.some((folder) => isInside(folder, path));
  const place = (path?: string) =>
    path === undefined ? 'unknown' : isAdded(path) ? 'other-checkout' : placeOf(guard, path);

  const facts: GitFacts[] = [];
  for (const { label, risk, folder, repository, changes, branches, sweeps, updates } of calls) {
    const where = place(repository);
    const sharesBranches = repository === undefined || isAdded(repository) || isOfProject(guard, repository);
    const shared = sharesBranches ? branches : [];
    const users = await Promise.all(shared.map(({ text }) => isUsers(text)));
    const mayMoveUsers = isOnUsers || shared.some(({ unknown }) => unknown);
    const strands = updates && folder && (await leavesCommits(folder, updates));
    const mayHoldUsersFiles =
      where === 'work'
        ? !(own && folder && isInside(own.path, folder))
        : where === 'other-checkout' && role !== 'worker';
    facts.push({
      role,
      label,
      risk: strands && risk !== 'files' ? 'submodules' : risk,
      repository: where,
      changes: unique(changes).map(place),
      usersBranch: shared[users.indexOf(true)]?.text,
      usersFiles: mayHoldUsersFiles && folder ? await usersFilesIn(guard, folder, sweeps, where === 'work') : [],
      workFolder,
      inWorktree,
      ownCommits: own !== undefined && !mayMoveUsers,
    });
  }
  return facts;
}

/** Starts git only if some subcommand may be an alias. */
export async function aliasesFor(calls: GitCall[], cwd: string): Promise<Aliases> {
  const folders = calls.filter(({ alias }) => alias).map(({ folder }) => (folder && existsSync(folder) ? folder : cwd));
  const listings = await Promise.all(
    unique(folders)
      .slice(0, 4)
      .map((folder) => tryGit(folder, 'config', '-z', '--get-regexp', '^alias\\.')),
  );
  const rows = listings.join('').matchAll(/alias\.([^\n\0]+)\n([^\0]*)\0/g);
  return new Map([...rows].map(([, name = '', text = '']) => [name, text]));
}
