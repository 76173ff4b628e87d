import * as z from 'zod';
import { createDraft, deleteDraft, updateDraft } from '../core/notes/drafts.ts';
import { textToSave } from '../core/runs/edit-plan.ts';
import { savePlan } from '../core/runs/save-plan.ts';
import { tryChecks } from '../core/runs/try-checks.ts';
import { finishPlanning } from '../core/sessions/edits.ts';
import { lines } from '../core/text/format.ts';
import { describeSaved, describeTried } from '../core/wording/runs.ts';
import { startRun } from './boulder-tools.ts';
import { defineTool } from './tool.ts';

const name = z.string();
const content = z.string();

export const planTools = [
  defineTool({
    name: 'plan_save',
    description: 'Lint and write a Markdown plan, whole or by edits. The only way to change a running plan.',
    effect: 'runs commands',
    input: {
      name,
      content: content.optional(),
      edits: z.array(z.strictObject({ old: z.string(), new: z.string() })).optional(),
      start: z.boolean().optional().describe('Also start it'),
    },
    async run(args, context) {
      const { project, caller } = context;
      const saved = await savePlan(
        project,
        caller,
        args.name,
        textToSave(project, args.name, args.content, args.edits),
      );
      if (caller.session) await finishPlanning(project, caller.session, saved.name);
      return lines(describeSaved(saved), args.start && (await startRun(saved.name, context)));
    },
  }),
  defineTool({
    name: 'check_try',
    description: 'Try commands on a copy of the project.',
    effect: 'runs commands',
    input: {
      commands: z
        .array(z.string().trim())
        .refine((all) => all.length > 0 && all.length <= 20 && all.every(Boolean), 'Give 1 to 20 commands'),
    },
    run: async ({ commands }, { project, caller }) => describeTried(await tryChecks(project, caller, commands)),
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
