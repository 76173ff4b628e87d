import { summarise } from '../checks/receipt.ts';
import type { LiveTask } from '../runs/board.ts';
import { bullets, clip, firstOf, lines, oneLine, paragraphs } from '../text/format.ts';
import { describeStanding, proofInBrief } from '../wording/proof.ts';

const SUBJECT = 72;

/** Every line that the plan or a model wrote is one line here, and none of them can pass for a trailer. */
export function commitMessage(plan: string, { id, title, shown, record: { receipts = [], note } }: LiveTask): string {
  const subject = oneLine(title) || `Task ${id}`;
  const evidence = [
    ...receipts.map((receipt) => `${summarise(receipt)}.`),
    shown && (shown.doubts.length ? `Doubt ${describeStanding(shown)}` : `It is ${proofInBrief(shown)}.`),
    note,
  ];
  return `${paragraphs(
    clip(subject, SUBJECT),
    subject.length > SUBJECT && subject,
    lines(...evidence.map((line) => line && `- ${oneLine(line)}`)),
    lines(`Plan: ${oneLine(plan)}`, `Task: ${oneLine(id)}`),
  )}\n`;
}

const LEFTOVERS = `These files are in no task's commit, and the whole plan is checked with
them in place. They may be edits by hand, the work of a task that was
ticked by hand or removed, or written by a check or a shared tool.`;

export const leftoverMessage = (plan: string, files: string[]): string =>
  `${paragraphs(
    'Add the rest of what the plan is checked with',
    LEFTOVERS,
    bullets(firstOf(files, 50).map(oneLine)),
    `Plan: ${oneLine(plan)}`,
  )}\n`;
