import { type Project, statePath } from '../project.ts';
import { commitOf, git, tryGit } from '../system/git.ts';
import { lines, listOf, shellQuote, stamp } from '../text/format.ts';
import { committedCopies, type Holdings } from './holdings.ts';
import { copyFiles } from './local-files.ts';
import { isPresent, type Worktree } from './records.ts';
import { bringUpToDate, withIndexCopy } from './uncommitted.ts';

const AS_PLUGIN = ['-c', 'user.name=oh-my-claude', '-c', 'user.email=oh-my-claude@localhost'];

/** What is staged and what is in the folder, as two git trees. Untracked files are included, and local ones left out. */
function treesOf(project: Project, worktree: Worktree, { uncommitted, localFiles }: Holdings) {
  const present = isPresent(worktree);
  return withIndexCopy(present ? worktree.path : project.root, async (git) => {
    if (present) await bringUpToDate(worktree.path, git);
    else await git(['read-tree', `refs/heads/${worktree.branch}`]);
    const noFile = `0 ${'0'.repeat(worktree.baseCommit.length)}`;
    const secret = [...worktree.copied, ...localFiles].map((file) => `${noFile}\t${file}`);
    await git(['update-index', '-z', '--index-info'], secret);
    // An index with conflicts makes no tree.
    const staged = await git(['write-tree']).catch(() => undefined);
    const files = uncommitted.filter((file) => !worktree.copied.includes(file));
    if (present) await git(['update-index', '--add', '--remove', '--replace', '-z', '--stdin'], files);
    return { staged, whole: await git(['write-tree']) };
  });
}

async function saveUnderRef(project: Project, worktree: Worktree, holdings: Holdings, ref: string): Promise<void> {
  const { tips } = holdings;
  const commit = (tree: string, parents: string[], what: string) => {
    const options = [...parents.flatMap((parent) => ['-p', parent]), '-m', `${what} in the worktree ${worktree.name}`];
    return git(project.root, ...AS_PLUGIN, 'commit-tree', tree, ...options);
  };
  // History that holds a copied file is left behind, and only the files as they now stand are saved.
  const tainted = (await committedCopies(project, worktree, worktree.baseCommit, tips)).length > 0;
  let parents = tainted ? [worktree.baseCommit] : tips;
  const { staged, whole } = await treesOf(project, worktree, holdings);
  const committed = await tryGit(project.root, 'rev-parse', `${tips[0]}^{tree}`);
  if (staged && staged !== whole && staged !== committed) parents = [await commit(staged, parents, 'What was staged')];
  await git(project.root, 'update-ref', ref, await commit(whole, parents, 'The work'));
}

/** Saves all that removing the worktree would lose, and says how to get it back. */
export async function rescue(project: Project, worktree: Worktree, holdings: Holdings): Promise<string> {
  const { commits, uncommitted, localFiles } = holdings;
  const leaf = worktree.branch.replace(/^sisyphus\//, '');
  let label = `${leaf}-${stamp()}`;
  while (await commitOf(project.root, `refs/sisyphus/saved/${label}`)) label += '+';
  const ref = `refs/sisyphus/saved/${label}`;
  const folder = statePath(project, 'kept', label);
  copyFiles(localFiles, worktree.path, folder);
  const inGit = commits.length > 0 || uncommitted.length > 0;
  if (inGit) await saveUnderRef(project, worktree, holdings, ref);
  return lines(
    inGit &&
      `Its work is saved under ${ref}. To get it back: git branch ${shellQuote(`${leaf}-restored`)} ${shellQuote(ref)}`,
    localFiles.length && `Local files stay out of git, and are kept in ${folder}: ${listOf(localFiles)}.`,
  );
}
