import { createHash } from 'node:crypto';
import type { Project } from '../../project.ts';
import { clip, count, lines, visible } from '../../text/format.ts';
import { type ProjectTool, toolsOf } from './scripts.ts';

const SHOWN = { lines: 40, width: 200 };

/** Stands for a tool among a project's approved commands. Any edit to the script changes it. */
export const approvalOf = ({ file, script }: ProjectTool): string =>
  `${file} # a project tool, SHA-256 ${createHash('sha256').update(script).digest('hex')}`;

/** For a run that has nobody to ask later. */
export const toolApprovals = (project: Project): string[] => toolsOf(project).map(approvalOf);

/** The script, for the user who is asked to approve it. The host's dialog cuts off what does not fit, so this goes last. */
function showScript({ name, file, script }: ProjectTool): string {
  const rows = visible(script).trimEnd().split('\n');
  const cut = rows.filter((row, index) => index >= SHOWN.lines || row.length > SHOWN.width).length;
  return lines(
    `${name} will run with whatever arguments Claude gives it. Unless you see all ${count(rows.length, 'line')} here, read ${file} first.`,
    ...rows.slice(0, SHOWN.lines).map((row) => `  | ${clip(row, SHOWN.width)}`),
    cut ? `Not shown in full: ${count(cut, 'line')}.` : 'That is the whole script.',
  );
}

/** What a yes to the dialog would approve, and what the dialog shows of it. */
export const stakesOf = (tool: ProjectTool) => ({ commands: [approvalOf(tool)], shown: showScript(tool) });
