import { setTimeout as sleep } from 'node:timers/promises';
import type { Project } from '../core/project.ts';
import { readBoard } from '../core/runs/board.ts';
import { isInForeground } from '../core/runs/record.ts';
import { loseWorkers } from '../core/runs/results.ts';
import { failedCalls } from '../core/runs/transcript.ts';
import { type HookInput, text } from './input.ts';

/** The host writes its transcript a moment late. */
const LAG_MS = 400;

/** No hook fires for an Agent call that was refused or cut off. Only the transcript shows that its task is free. */
export async function freeRefusedTasks(
  { payload }: HookInput,
  project: Project,
  plan: string,
  patient = false,
): Promise<void> {
  const transcript = text(payload.transcript_path);
  const calls = readBoard(project, plan).tasks.flatMap(
    ({ record: { worker } }) => (worker && isInForeground(worker) && worker.call) || [],
  );
  if (!transcript || !calls.length) return;
  if (patient) await sleep(LAG_MS);
  const failed = await failedCalls(transcript, calls);
  if (failed.length) await loseWorkers(project, plan, ({ call = '' }) => failed.includes(call));
}
