import { rmSync } from 'node:fs';
import { editsOf } from '../activity/edits.ts';
import { failureCount } from '../activity/failures.ts';
import { draftPath } from '../notes/drafts.ts';
import { listNotepads } from '../notes/listing.ts';
import { readyTasks } from '../plans/graph.ts';
import { type Project, statePath } from '../project.ts';
import { blockersOf } from '../runs/blockers.ts';
import { nameTask, progressOf, withStatus } from '../runs/board.ts';
import { readBoards } from '../runs/select.ts';
import { listFolder, writeAtomic } from '../storage/files.ts';
import { withLock } from '../storage/lock.ts';
import { shortPath } from '../storage/paths.ts';
import { commitOf, currentBranch, uncommittedFiles } from '../system/git.ts';
import { bullets, clip, firstOf, stamp, unique } from '../text/format.ts';
import { ownedRun } from './running.ts';
import { type Mode, readSession } from './session.ts';

/** What a session in a mode must not forget when its conversation is summarised. */
interface Snapshot {
  version: 1;
  session: string;
  mode: Mode;
  plan?: { name: string; file: string; progress: string; inProgress: string[]; next: string[] };
  draft?: string;
  branch?: string;
  worktree?: string;
  uncommitted: string[];
  recentFiles: string[];
  blockers: string[];
  verificationFailures: number;
  notepads: string[];
}

const KEPT = 5;

export async function takeSnapshot(project: Project, id: string): Promise<Snapshot | undefined> {
  const { mode, planning } = readSession(project, id);
  if (!mode) return undefined;
  const owned = ownedRun(project, id);
  const [board] = readBoards(project, owned ? [owned.name] : []);
  const worktree = board?.run.worktree;
  const folder = worktree ?? project.checkout;
  const [branch, commit, uncommitted] = await Promise.all([
    currentBranch(folder),
    commitOf(folder),
    uncommittedFiles(folder).catch(() => []),
  ]);
  const strikes = board?.tasks.reduce((sum, { record }) => sum + (record.strikes ?? 0), 0) ?? 0;
  return {
    version: 1,
    session: id,
    mode,
    plan: board && {
      name: board.name,
      file: board.file,
      progress: progressOf(board),
      inProgress: withStatus(board, 'in_progress').map(nameTask),
      next: firstOf(
        readyTasks(board.tasks)
          .filter(({ status }) => status === 'pending')
          .map(nameTask),
        5,
      ),
    },
    draft: planning && draftPath(project, planning.draft),
    branch,
    worktree,
    uncommitted: firstOf(
      uncommitted.filter((file) => !file.startsWith('.sisyphus/')),
      20,
    ),
    recentFiles: unique(
      editsOf(id)
        .map(({ file }) => shortPath(folder, file))
        .reverse(),
    ).slice(0, 10),
    blockers: firstOf(board ? blockersOf(board) : [], 5),
    verificationFailures: failureCount(id, commit) + strikes,
    notepads: firstOf(
      listNotepads(project, board?.name ?? '').map(({ file }) => shortPath(project.root, file)),
      8,
    ),
  };
}

export function saveSnapshot(project: Project, snapshot: Snapshot): Promise<void> {
  const path = (name: string) => statePath(project, 'snapshots', name);
  const nameAt = (time: number) => `snapshot_${stamp(new Date(time))}.json`;
  return withLock(statePath(project, 'snapshots'), async () => {
    const saved = listFolder(path('')).filter((name) => /^snapshot_\d{8}_\d{6}\.json$/.test(name));
    let time = Date.now();
    // Names sort by age, also when several are taken within one second.
    for (let tries = 0; tries < 60 && nameAt(time) <= (saved.at(-1) ?? ''); tries++) time += 1000;
    for (const old of saved.slice(0, 1 - KEPT)) rmSync(path(old));
    await writeAtomic(path(nameAt(time)), `${JSON.stringify(snapshot, null, 2)}\n`);
  });
}

export function describeSnapshot({ mode, plan, ...snapshot }: Snapshot): string {
  const rows = {
    Mode: mode,
    Plan: plan && `"${plan.name}", ${plan.progress} done, in ${plan.file}`,
    Draft: snapshot.draft,
    Worktree: snapshot.worktree,
    Branch: snapshot.branch,
    'In progress': plan?.inProgress.join('; '),
    Next: plan?.next.join('; '),
    Blocked: snapshot.blockers.join('; '),
    'Verification failures': snapshot.verificationFailures,
    Notepads: snapshot.notepads.join(', '),
    'Edited last': snapshot.recentFiles.join(', '),
    Uncommitted: snapshot.uncommitted.join(', '),
  };
  return clip(
    bullets(Object.entries(rows).flatMap(([name, value]) => (value ? clip(`${name}: ${value}`, 500) : []))),
    2800,
  );
}
