import * as z from 'zod';
import { createWorktree } from '../core/worktrees/create.ts';
import { describeCreated, describeWorktrees, worktreeStatus } from '../core/worktrees/describe.ts';
import { mergeWorktree } from '../core/worktrees/merge.ts';
import { removeWorktree } from '../core/worktrees/remove.ts';
import { defineTool, optionalName } from './tool.ts';

export const worktreeTools = [
  defineTool({
    name: 'worktree_create',
    description:
      'Create a git worktree on the branch sisyphus/NAME, with env files and dependencies. With plan_name, that run moves there.',
    effect: 'runs commands',
    input: { name: optionalName, plan_name: optionalName },
    run: async ({ name, plan_name }, { project, caller }) =>
      describeCreated(await createWorktree(project, caller, name, plan_name)),
  }),
  defineTool({
    name: 'worktree_merge',
    description: 'Merge a clean, verified worktree into the branch it came from. On conflict, nothing changes.',
    effect: 'replaces',
    input: { name: z.string() },
    run: ({ name }, { project }) => mergeWorktree(project, name),
  }),
  defineTool({
    name: 'worktree_remove',
    description:
      'Remove a worktree and its branch. Refuses if work would be lost; force first saves that work under a git ref.',
    effect: 'replaces',
    input: { name: z.string(), force: z.boolean().optional() },
    run: ({ name, force }, { project, caller }) => removeWorktree(project, caller, name, force === true),
  }),
  defineTool({
    name: 'worktree_list',
    description: "List the repository's worktrees.",
    effect: 'reads',
    input: {},
    run: (_, { project }) => describeWorktrees(project),
  }),
  defineTool({
    name: 'worktree_status',
    description: 'Show where this session works, and what each worktree holds that is not merged.',
    effect: 'reads',
    input: {},
    run: (_, { project, caller }) => worktreeStatus(project, caller.session),
  }),
  defineTool({
    name: 'worktree_config',
    description: 'Show the worktree settings in force.',
    effect: 'reads',
    input: {},
    run: (_, { project }) => JSON.stringify(project.config.worktrees, null, 2),
  }),
];
