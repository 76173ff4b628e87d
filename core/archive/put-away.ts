import { existsSync, lstatSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import { keepTrees } from '../checkpoints/keep.ts';
import { Refusal } from '../errors.ts';
import { type Project, prepareState, statePath } from '../project.ts';
import { type Board, nameTask, readBoard, withStatus } from '../runs/board.ts';
import { forgetPlan, requireKnownBoulder } from '../runs/boulder.ts';
import { requireNoDriver } from '../runs/driver.ts';
import { pauseRun } from '../runs/ownership.ts';
import { now, runDocument } from '../runs/record.ts';
import { leaveRun } from '../sessions/running.ts';
import { writeAtomic } from '../storage/files.ts';
import { isSessionOpen } from '../storage/host-state.ts';
import { withLock } from '../storage/lock.ts';
import { listOf } from '../text/format.ts';
import { belongingsOf, dropCopied } from './belongings.ts';
import { archivePath, type Entry, LABEL, type Label, PLAN } from './entries.ts';
import { strandedWork } from './stranded.ts';

/** Refuses while workers are on the plan, or while its worktree holds work that would be forgotten with it. */
export async function requireArchivable(project: Project, board: Board): Promise<void> {
  const { name, run } = board;
  requireKnownBoulder(project);
  requireNoDriver(project, board);
  const busy = withStatus(board, 'in_progress');
  if (busy.length && run.owner && isSessionOpen(run.owner))
    throw new Refusal(
      `An open Claude session is working on ${listOf(busy.map(nameTask), 3)} of "${name}". Type /stop-work there, and try again.`,
    );
  const stranded = run.worktree && (await strandedWork(project, run.worktree));
  if (stranded) throw new Refusal(`"${name}" was not archived. ${stranded}`);
}

/** Gives the id that an earlier entry of this name now has. */
function makeRoom(folder: string): string | undefined {
  if (!existsSync(folder)) return undefined;
  let number = 1;
  while (existsSync(`${folder}~${number}`)) number++;
  renameSync(folder, `${folder}~${number}`);
  return basename(`${folder}~${number}`);
}

/** The plan comes last, since it makes the folder an entry. */
async function fill(folder: string, project: Project, entry: Entry, label: Label): Promise<void> {
  await writeAtomic(join(folder, LABEL), `${JSON.stringify({ version: 1, ...label }, null, 2)}\n`);
  for (const { live, archived } of belongingsOf(project, entry, 'live').toReversed())
    await writeAtomic(join(folder, relative(entry.folder, archived)), readFileSync(live));
}

/** The entry appears whole or not at all. */
async function copyIn(project: Project, entry: Entry, label: Label): Promise<string | undefined> {
  // git leaves the ignored run behind when it checks out a branch on which the plan is not archived.
  if (lstatSync(entry.folder, { throwIfNoEntry: false })?.isDirectory() && !existsSync(join(entry.folder, PLAN))) {
    await fill(entry.folder, project, entry, label);
    return undefined;
  }
  const staging = archivePath(project, `.${entry.id}.tmp`);
  const clear = () => rmSync(staging, { recursive: true, force: true });
  clear();
  try {
    await fill(staging, project, entry, label);
    const earlier = makeRoom(entry.folder);
    renameSync(staging, entry.folder);
    return earlier;
  } finally {
    clear();
  }
}

/** Removes what is left of an archived plan outside the archive. It also finishes a move that was cut short. */
export async function clearTraces(project: Project, entry: Entry): Promise<void> {
  dropCopied(belongingsOf(project, entry, 'live'), 'live');
  await forgetPlan(project, entry.name);
  await keepTrees(project.root, entry.name, []);
  for (const kind of ['diffs', 'logs']) rmSync(statePath(project, kind, entry.name), { recursive: true, force: true });
}

/** Gives the new entry, and the id of an earlier one that made room for it. */
export async function archivePlan(project: Project, name: string): Promise<{ entry: Entry; earlier?: string }> {
  const board = readBoard(project, name);
  await requireArchivable(project, board);
  const { state, owner } = board.run;
  if (state === 'running') await pauseRun(project, name);
  if (owner)
    await leaveRun(project, owner, name, `The plan "${name}" was archived. This session is no longer running it.`);
  prepareState(project);
  return withLock(runDocument(project, name).file, async () => {
    const { file, run } = readBoard(project, name);
    if (run.state === 'running') throw new Refusal(`"${name}" was started again just now, and was not archived.`);
    const label = { name, from: basename(dirname(dirname(file))), archivedAt: now() };
    const entry = { ...label, id: name, folder: archivePath(project, name) };
    const earlier = await copyIn(project, entry, label);
    await clearTraces(project, entry);
    if (existsSync(file))
      throw new Refusal(`${file} was edited while it was being archived, so it is kept. Archive it again.`);
    return { entry, earlier };
  });
}
