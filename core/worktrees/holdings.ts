import { join } from 'node:path';
import type { Project } from '../project.ts';
import { commitOf, git, gitList } from '../system/git.ts';
import { count, listOf, unique } from '../text/format.ts';
import { isEnvFile, untrackedFiles } from './local-files.ts';
import { isPresent, type Worktree } from './records.ts';
import { type Change, changesIn, digestOf, isByProduct, isDependency } from './uncommitted.ts';

/** What a worktree holds that exists nowhere else. */
export interface Holdings {
  /** Its branch's commit, and its HEAD's if that has moved elsewhere. */
  tips: string[];
  /** Commits that no other branch has. */
  commits: string[];
  uncommitted: string[];
  /** Those of the uncommitted files that are inside a submodule. */
  inSubmodules: string[];
  /** Uncommitted, but made by an install or the set-up. */
  byProducts: string[];
  /** Local files that are new or were changed there, and that its source does not have so. */
  localFiles: string[];
}

async function changedLocalFiles({ path, source, copied, copiedAs }: Worktree): Promise<string[]> {
  return unique([...copied, ...(await untrackedFiles(path)).filter(isEnvFile)]).filter((file) => {
    const ours = digestOf(join(path, file));
    return ours !== undefined && ours !== copiedAs?.[file] && ours !== digestOf(join(source, file));
  });
}

export async function holdingsOf(project: Project, worktree: Worktree): Promise<Holdings> {
  const present = isPresent(worktree);
  const found = [
    present ? await commitOf(worktree.path) : undefined,
    await commitOf(project.root, `refs/heads/${worktree.branch}`),
  ];
  const tips = unique(found.filter((tip) => tip !== undefined));
  const log = tips.length
    ? await git(
        project.root,
        'log',
        '--no-show-signature',
        '--format=%h %s',
        ...tips,
        '--not',
        `--exclude=${worktree.branch}`,
        '--branches',
        '--',
      )
    : '';
  const localFiles = present ? await changedLocalFiles(worktree) : [];
  const changes = (present ? await changesIn(worktree.path) : []).filter(
    (change) => !isDependency(change) && !localFiles.includes(change.file),
  );
  const work = new Set(changes.filter((change) => !isByProduct(worktree, change)));
  const files = (wanted: (change: Change) => unknown) => unique(changes.filter(wanted).map(({ file }) => file));
  return {
    tips,
    commits: log.split('\n').filter(Boolean),
    uncommitted: files((change) => work.has(change)),
    inSubmodules: files((change) => work.has(change) && change.submodule),
    byProducts: files((change) => !work.has(change)),
    localFiles,
  };
}

export const describeHoldings = ({ commits, uncommitted, localFiles }: Holdings): string[] => [
  ...(commits.length ? [`${count(commits.length, 'unmerged commit')}: ${listOf(commits, 5)}`] : []),
  ...(uncommitted.length ? [`uncommitted: ${listOf(uncommitted, 20)}`] : []),
  ...(localFiles.length ? [`changed local files: ${listOf(localFiles)}`] : []),
];

/** The copied files that some commit since `since` holds, even if a later one deletes them again. */
export async function committedCopies(
  project: Project,
  { copied }: Worktree,
  since: string,
  tips: string[],
): Promise<string[]> {
  if (!copied.length || !tips.length) return [];
  const paths = copied.map((file) => `:(literal)${file}`);
  return unique(
    await gitList(
      project.root,
      'log',
      '-z',
      '-m',
      '--no-show-signature',
      '--full-history',
      '--format=',
      '--name-only',
      ...tips,
      '--not',
      since,
      '--',
      ...paths,
    ),
  );
}
