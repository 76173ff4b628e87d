import { diffBetween } from '../checkpoints/changes.ts';
import { summarise } from '../checks/receipt.ts';
import { maskerFor } from '../checks/secrets.ts';
import { inScope } from '../plans/scope.ts';
import { type Project, statePath } from '../project.ts';
import { type Board, folderOf, type LiveTask, nameTask } from '../runs/board.ts';
import { outcomeIn } from '../runs/check.ts';
import type { Change } from '../runs/record.ts';
import type { Returned } from '../runs/results.ts';
import { nextTasks } from '../runs/schedule.ts';
import { type Intervention, saysBlocked } from '../runs/send-back.ts';
import { writeAtomic } from '../storage/files.ts';
import { idAsName } from '../storage/names.ts';
import {
  bullets,
  clip,
  codeBlock,
  firstOf,
  lines,
  listOf,
  oneLine,
  paragraphs,
  sentences,
  visible,
} from '../text/format.ts';
import { proofInBrief } from './proof.ts';
import { describeRefusal, missingFiles } from './tasks.ts';

/** A worker's result, with all that its review needs. */

/** A task's diff within `budget` characters. The whole of a longer one is put in a file. */
export async function describeChange(
  project: Project,
  board: Board,
  task: LiveTask,
  change: Change,
  budget: number,
): Promise<string> {
  const { before, after, files, unclaimed } = change;
  const folder = folderOf(project, board);
  const whole = (await maskerFor([project.root, folder]))(await diffBetween(folder, before, after));
  const diff = visible(whole.replace(/^index .*\n/gm, '').replace(/\r$/gm, '')).trimEnd();
  const rest = diff.length > budget ? statePath(project, 'diffs', board.name, `${idAsName(task.id)}.diff`) : undefined;
  if (rest) await writeAtomic(rest, whole);
  const outside = task.files.length ? files.filter((file) => !inScope(task.files, file)) : [];
  return lines(
    files.length
      ? codeBlock(rest ? diff.slice(0, Math.max(0, diff.lastIndexOf('\n', budget))) : diff, 'diff')
      : 'It changed no file.',
    rest && `That is cut short. The whole diff, of ${listOf(files)}, is in ${rest}`,
    outside.length && `It edited files outside the task's Files: ${listOf(outside)}.`,
    unclaimed.length && `Also changed meanwhile, by no worker that can be named: ${listOf(unclaimed)}.`,
  );
}

const hasPassed = ({ status, record: { worker, check } }: LiveTask) =>
  status === 'in_progress' && worker?.checked && !worker.busy && check && outcomeIn(check).kind === 'passed';

/** The calls that can share a message with the one that accepts this task. Several results may be read at once. */
function followedBy(project: Project, board: Board, task: LiveTask): string {
  const others = board.tasks.filter((each) => each.key !== task.key && hasPassed(each));
  const tasks = board.tasks.map(
    (each): LiveTask =>
      each.key === task.key || others.includes(each) ? { ...each, status: 'done', mark: 'done' } : each,
  );
  const after = others.length ? `, after accepting task ${listOf(others.map(({ id }) => id))} too` : '';
  if (tasks.every(({ status }) => status === 'done')) return `, and boulder_complete in the same message${after}`;
  const tags = nextTasks({ ...board, tasks }, project.config).map(({ id }) => `[task ${id}]`);
  return tags.length ? `, and in the same message delegate ${tags.join(', ')}${after}` : '';
}

const INTERVENED: Record<Intervention, string> = {
  refusal: 'The user said no in its dialog',
  message: 'You sent it a message after the user spoke',
};

function verdictOf(
  project: Project,
  { board, task, outcome, intervention }: Returned,
): { verdict: string; next?: string } {
  if (outcome && outcome.kind !== 'passed') return { verdict: describeRefusal(outcome, task) };
  const { check, report = '' } = task.record;
  const accept = (how: string) =>
    `If the change is right, call boulder_update with task "${task.id}" and status "done"${how}${followedBy(project, board, task)}.`;
  if (intervention) {
    return {
      verdict: `${INTERVENED[intervention]}, so it was let go unchecked, with no strike.`,
      next: `The user's word stands: take the task no further against it. Only if they want it and it is finished, ask boulder_update for "done", which runs its checks.`,
    };
  }
  if (outcome && check?.proof)
    return { verdict: `${check.receipts.map(summarise).join('; ')}: ${proofInBrief(check.proof)}.`, next: accept('') };
  if (saysBlocked(report)) {
    return {
      verdict: 'It says that it is blocked, so nothing was run.',
      next: `Give it what it needs and delegate [task ${task.id}] again, or set the task to blocked with a note for the user.`,
    };
  }
  return task.verify.length
    ? { verdict: 'Its checks have not been run yet.', next: accept(', which runs them') }
    : {
        verdict: sentences('It has no check.', missingFiles(project, board, task)),
        next: accept(', with a note on how you know'),
      };
}

export async function describeReturn(
  project: Project,
  returned: Returned,
  notes: string[],
  budget: number,
): Promise<string> {
  const { board, task, change } = returned;
  const { verdict, next } = verdictOf(project, returned);
  const delegatedAs = task.record.worker?.task ?? task.id;
  const mask = await maskerFor([project.root]);
  const head = paragraphs(
    sentences(
      `The worker for ${nameTask(task)} has returned.`,
      delegatedAs !== task.id && `It was task ${delegatedAs} before the plan was renumbered.`,
      verdict,
    ),
    next,
    notes.length &&
      lines(
        'It added to the notepads:',
        bullets(
          firstOf(
            notes.map((note) => clip(oneLine(mask(note)), 300)),
            4,
          ),
        ),
      ),
  );
  const room = Math.max(0, budget - head.length - 900);
  const files = task.record.files ?? [];
  return paragraphs(
    head,
    change
      ? await describeChange(project, board, task, change, room)
      : sentences(
          'There is no checkpoint to show its diff from.',
          files.length && `It was seen to write: ${listOf(files)}.`,
        ),
  );
}

export const describeLoss = (task: LiveTask, why: string): string =>
  `The worker for ${nameTask(task)} ${why}. That is no strike, and the task is pending again, with any edits left in place.`;
