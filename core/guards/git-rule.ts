import type { Risk } from '../shell/git-risks.ts';
import { clip, codeSpan, lines, listOf, oneLine, shellQuote } from '../text/format.ts';
import { denial, type Role, type Verdict } from './roles.ts';

/** Whose a checkout is. `work` is the run's own folder, with its submodules, or one that the user added. */
export type Place = 'work' | 'other-checkout' | 'outside' | 'throwaway' | 'unknown';

export interface GitFacts {
  role: Role;
  label: string;
  risk?: Risk;
  repository: Place;
  /** The checkouts whose files, index or HEAD it changes. */
  changes: Place[];
  /** A branch that it moves or takes up, and that is the user's. */
  usersBranch?: string;
  /** The user's uncommitted files that it would stage, commit, unstage or move. */
  usersFiles: string[];
  workFolder: string;
  /** The run is not in the main checkout. */
  inWorktree: boolean;
  /** The plugin made the run's worktree, and the branch at stake is surely the run's. */
  ownCommits: boolean;
}

const WHY: Record<Risk, string> = {
  files: 'Your own uncommitted changes, or those of other workers, may be lost.',
  history: 'It moves your checkout to another commit, or rewrites commits that may be yours.',
  stash:
    'All worktrees share one stash, which may hold your work. Stashing also takes what other workers have not finished.',
  submodules: 'It takes a submodule off commits that were never pushed, and may be yours.',
  shared: 'It deletes or overwrites a branch, a tag, a worktree or a setting of the whole repository.',
  beyond: 'It deletes or overwrites something beyond this repository.',
};

function refusalOfWorker({ label, changes, usersBranch, usersFiles, workFolder, inWorktree }: GitFacts): Verdict {
  const command = codeSpan(clip(oneLine(label), 200));
  const there = `Run it in the run's folder: git -C ${shellQuote(workFolder)} …`;
  if (changes.includes('other-checkout') || changes.includes('outside'))
    return denial(
      'worker',
      `${command} would change a checkout that is not this run's, and may hold the user's work.`,
      there,
    );
  if (changes.includes('unknown') && inWorktree)
    return denial('worker', `Which checkout ${command} would change cannot be worked out.`, there);
  if (usersBranch)
    return denial(
      'worker',
      `${command} would move or take up ${usersBranch}, the user's branch.`,
      "Stay on the worktree's own branch. The user decides when it is merged. To look at another, use git switch --detach.",
    );
  if (!usersFiles.length) return undefined;
  return denial(
    'worker',
    `${command} would take in the user's own uncommitted changes: ${listOf(usersFiles)}.`,
    'Leave those files as they are in git. If your task is to commit, name your other files: git add -- FILES && git commit -m … -- FILES.',
  );
}

function reasonToAsk({ role, risk, repository, changes, usersFiles, ownCommits }: GitFacts): string | undefined {
  if (risk === 'beyond') return WHY.beyond;
  if ([repository, ...changes].every((place) => place === 'throwaway')) return undefined;
  if (risk && (risk !== 'history' || (role === 'worker' && !ownCommits))) return WHY[risk];
  return usersFiles.length ? `It takes in your own uncommitted changes: ${listOf(usersFiles)}.` : undefined;
}

/** The first denial among a command line's git commands, or else one question about them all. */
export function judgeGit(commands: GitFacts[]): Verdict {
  const refusal = commands.map((facts) => (facts.role === 'worker' ? refusalOfWorker(facts) : undefined)).find(Boolean);
  if (refusal) return refusal;
  const risky = new Map(
    commands.flatMap((facts) => {
      const reason = reasonToAsk(facts);
      return reason ? [[`  $ ${clip(oneLine(facts.label), 200)}`, reason] as const] : [];
    }),
  );
  if (!risky.size) return undefined;
  return {
    ask: lines(
      'This can lose or move your work, and a run is under way:',
      ...[...risky.keys()].slice(0, 5),
      ...new Set(risky.values()),
    ),
  };
}
