import { outcomeOf, passed, type Receipt } from '../../core/checks/receipt.ts';
import { edgesOf } from '../../core/plans/graph.ts';
import type { Project } from '../../core/project.ts';
import { type Board, finalReceipts, isComplete, type LiveTask, progressOf, type Shown } from '../../core/runs/board.ts';
import { usageOfRun, usageOfTask } from '../../core/runs/usage.ts';
import {
  bullets,
  clip,
  codeBlock,
  codeSpan,
  duration,
  lines,
  oneLine,
  paragraphs,
  sentences,
} from '../../core/text/format.ts';
import { stateOf, tally } from '../../core/wording/board.ts';
import { factOf } from '../../core/wording/proof.ts';
import { gapsOf } from '../../core/wording/runs.ts';
import { describeUsage } from '../../core/wording/usage.ts';
import { kindOf, LOOKS } from './looks.ts';
import { ownersSection } from './owners.ts';

/** Markdown for a pull request. Whatever a user or a model wrote stays text in it. */

const asMarkdown = (text: string) => oneLine(text).replace(/[\\`*_[\]<>|~#&!$@]/g, '\\$&');
const asMermaid = (text: string) =>
  oneLine(text).replace(/[^\p{L}\p{M}\p{N} .,'?/-]/gu, (char) => (char > '~' ? char : `#${char.charCodeAt(0)};`));

/** GitHub does not draw larger graphs. */
const MAX_EDGES = 400;
const FILLS = {
  proven: 'd1f0d8',
  verified: 'fff1c2',
  accepted: 'fff1c2',
  doubted: 'ffd8d6',
  unchecked: 'fff1c2',
  unverified: 'fff1c2',
  in_progress: 'd6e9ff',
  blocked: 'ffd8d6',
  pending: 'eeeeee',
};

function graph({ tasks }: Board): string {
  const nodeOf = new Map(tasks.map(({ id }, index) => [id, `t${index}`]));
  const edges = [...edgesOf(tasks)].flatMap(([id, before]) =>
    before.map((other) => `  ${nodeOf.get(other)} --> ${nodeOf.get(id)}`),
  );
  if (!tasks.length || edges.length > MAX_EDGES || tasks.length > MAX_EDGES) return '';
  const nodes = tasks.map(
    (task) =>
      `  ${nodeOf.get(task.id)}["${LOOKS[kindOf(task)].sign} ${asMermaid(task.id)}: ${asMermaid(clip(task.title, 60))}"]:::${kindOf(task)}`,
  );
  const styles = [...new Set(tasks.map(kindOf))].map(
    (kind) => `  classDef ${kind} fill:#${FILLS[kind]},stroke:#777,color:#111`,
  );
  return codeBlock(lines('flowchart TD', ...nodes, ...edges, ...styles), 'mermaid');
}

function evidence(receipt: Receipt): string {
  const summary = `Check ${outcomeOf(receipt)}, on tree ${receipt.tree.slice(0, 8)}`;
  return paragraphs(
    `<details><summary>${summary}</summary>`,
    codeBlock(lines(`$ ${receipt.command}`, receipt.output), 'console'),
    '</details>',
  );
}

function doubts(standing: Pick<Shown, 'doubts' | 'accepted'> | undefined): string[] {
  if (!standing?.doubts.length) return [];
  return [
    ...standing.doubts.map((doubt) => {
      const more = doubt.detail
        .split('\n')
        .slice(1)
        .filter((row) => !/^`{3,}\w*$/.test(row))
        .join('\n')
        .trim();
      return paragraphs(`**Doubt:** ${asMarkdown(factOf(doubt))}`, more && codeBlock(more, 'diff'));
    }),
    standing.accepted ? `**Accepted because:** ${asMarkdown(standing.accepted)}` : 'No reason was given for it.',
  ];
}

function taskSection(task: LiveTask): string {
  const { record } = task;
  const files = record.files?.length ? record.files : task.files;
  const shown =
    (task.status === 'done'
      ? task.evidence === 'verified' && record.receipts
      : record.lastFailure && [record.lastFailure]) || [];
  const time =
    record.startedAt && record.finishedAt && duration(Date.parse(record.finishedAt) - Date.parse(record.startedAt));
  const facts = {
    Status: `${task.evidence === 'verified' ? 'verified, ' : ''}${LOOKS[kindOf(task)].word}${task.evidence === 'unverified' ? ', unverified' : ''}`,
    'Not proven because': task.evidence === 'verified' && task.shown?.reason && asMarkdown(task.shown.reason),
    Checks: shown.map(({ command }) => codeSpan(oneLine(command))).join(', '),
    [record.files?.length ? 'Files' : 'Files planned']: files.map((file) => codeSpan(oneLine(file))).join(', '),
    Worker:
      record.worker && asMarkdown(sentences(record.worker.agent, record.worker.model && `(${record.worker.model})`)),
    Attempts: record.attempts,
    Time: time,
    Tokens: asMarkdown(describeUsage(usageOfTask(record)).join('; ')),
    Note: record.note && asMarkdown(record.note),
    "Worker's report": record.report && asMarkdown(record.report),
  };
  return paragraphs(
    `### ${LOOKS[kindOf(task)].sign} ${asMarkdown(`${task.id}. ${task.title}`)}`,
    bullets(Object.entries(facts).flatMap(([name, value]) => (value ? `**${name}:** ${value}` : []))),
    ...doubts(task.shown),
    ...shown.map(evidence),
  );
}

export function renderReport(project: Project, board: Board): string {
  const final = finalReceipts(board);
  const review = isComplete(board) ? board.run.review : undefined;
  const caveats = [...doubts(review), ...gapsOf(review).map(asMarkdown)];
  const spent = describeUsage(usageOfRun(board.run));
  return paragraphs(
    `# ${asMarkdown(board.plan.title || board.name)}`,
    `**${progressOf(board)} done**${board.done ? `: ${tally(board)}` : ''}. State: ${stateOf(board)}.`,
    graph(board),
    '## Tasks',
    ...board.tasks.map(taskSection),
    final.length + caveats.length > 0 && '## Whole plan',
    ...caveats,
    ...final.map((receipt) =>
      paragraphs(
        `${codeSpan(oneLine(receipt.command))}${passed(receipt) ? '' : ' failed before the run began, and still does.'}`,
        evidence(receipt),
      ),
    ),
    ownersSection(project, board),
    spent.length && paragraphs('## Tokens', bullets(spent.map(asMarkdown))),
  );
}
