import * as z from 'zod';
import { createDraft, deleteDraft, updateDraft } from '../core/notes/drafts.ts';
import { savePlan } from '../core/runs/save-plan.ts';
import { finishPlanning } from '../core/sessions/edits.ts';
import { describeSaved } from '../core/wording/runs.ts';
import { defineTool } from './tool.ts';

const name = z.string();
const content = z.string();

export const planTools = [
  defineTool({
    name: 'plan_save',
    description:
      'Lint a Markdown plan, write it and remove its draft. The only way to change a running plan; it cannot tick a box.',
    effect: 'replaces',
    input: { name, content },
    async run(args, { project, caller }) {
      const saved = await savePlan(project, caller, args.name, args.content);
      if (caller.session) await finishPlanning(project, caller.session, saved.name);
      return describeSaved(saved);
    },
  }),
  defineTool({
    name: 'draft_create',
    description: 'Start a draft for the notes of a planning interview.',
    effect: 'adds',
    input: { name, content },
    run: async (args, { project }) => `Created ${await createDraft(project, args.name, args.content)}`,
  }),
  defineTool({
    name: 'draft_update',
    description: "Replace a draft's text, or add to it with append.",
    effect: 'replaces',
    input: { name, content, append: z.boolean().optional() },
    run: async (args, { project }) =>
      `Updated ${await updateDraft(project, args.name, args.content, args.append === true)}`,
  }),
  defineTool({
    name: 'draft_delete',
    description: 'Delete a draft.',
    effect: 'replaces',
    input: { name },
    run: (args, { project }) => `Deleted ${deleteDraft(project, args.name)}`,
  }),
];
