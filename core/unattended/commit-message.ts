import { summarise } from '../checks/receipt.ts';
import type { LiveTask } from '../runs/board.ts';
import { clip, lines, oneLine, paragraphs } from '../text/format.ts';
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

export const leftoverMessage = (plan: string): string =>
  `${paragraphs(
    'Add what no one task can be shown to have changed',
    'These files changed while several tasks were under way, and those\ntasks were checked with them in place.',
    `Plan: ${oneLine(plan)}`,
  )}\n`;
