import { Refusal } from '../errors.ts';
import { planPath } from '../plans/store.ts';
import type { Project } from '../project.ts';
import { readText } from '../storage/files.ts';
import { lineEndOf, splitLines } from '../text/encoding.ts';

interface Edit {
  old: string;
  new: string;
}

/** The text of a saved plan with each edit made in turn. */
function editedPlan(project: Project, name: string, edits: Edit[]): string {
  const present = readText(planPath(project, name));
  if (present === undefined) throw new Refusal(`There is no plan "${name}" to edit. Give its whole text as "content".`);
  const lineEnd = lineEndOf(present);
  const edited = edits.reduce((text, edit, index) => {
    const parts = text.split(splitLines(edit.old).join('\n'));
    if (edit.old && parts.length === 2) return parts.join(splitLines(edit.new).join('\n'));
    const why =
      parts.length > 2 || !edit.old
        ? 'is in the plan more than once: give more of the text around it'
        : 'is not in the plan: copy it exactly';
    throw new Refusal(`The plan was not saved. The "old" text of edit ${index + 1} ${why}.`);
  }, splitLines(present).join('\n'));
  return edited.replaceAll('\n', lineEnd);
}

/** The text to save, from whichever of the two was given. */
export function textToSave(project: Project, name: string, content?: string, edits?: Edit[]): string {
  if (edits?.length && !content) return editedPlan(project, name, edits);
  if (content !== undefined && !edits?.length) return content;
  throw new Refusal('plan_save takes either "content", the whole plan, or "edits" to a saved one.');
}
