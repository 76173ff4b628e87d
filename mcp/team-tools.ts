import type { Tool as Listing } from '@modelcontextprotocol/sdk/types.js';
import * as z from 'zod';
import { Refusal } from '../core/errors.ts';
import type { Project } from '../core/project.ts';
import { ownedRun } from '../core/sessions/running.ts';
import { argumentList, inputOf } from '../core/team/tools/arguments.ts';
import type { ProjectTool } from '../core/team/tools/scripts.ts';
import { firstOf, lines, listOf } from '../core/text/format.ts';
import { type Context, defineTool, type Tool } from './tool.ts';

/** The tools that only some projects have. Their code is loaded when it is first needed. */

const readTools = async (project: Project) => (await import('../core/team/tools/scripts.ts')).readTools(project);

const workFolder = ({ project, caller: { session } }: Context) =>
  (session && ownedRun(project, session)?.run.worktree) || project.checkout;

const documentsSearch = defineTool({
  name: 'documents_search',
  description: "Search the team's documents by keyword. Gives the best passages, with path and line.",
  effect: 'reads',
  input: { query: z.string().trim().min(1).max(2000) },
  run: async ({ query }, context) =>
    (await import('../core/team/documents/quote.ts')).searchDocuments(context.project, workFolder(context), query),
});

/** Unlike the plugin's own tools it takes no `cwd`, so every name is the script's to use. */
function asTool(tool: ProjectTool, problems: string[]): Tool {
  const { name, description, readOnly, parameters } = tool;
  const schema = z.strictObject(inputOf(parameters));
  return {
    name,
    listing() {
      const { $schema: _, ...inputSchema } = z.toJSONSchema(schema, { io: 'input' });
      const annotations = { readOnlyHint: readOnly, destructiveHint: !readOnly, openWorldHint: true };
      return { name, description, inputSchema: inputSchema as Listing['inputSchema'], annotations };
    },
    bind(args) {
      const own = problems.filter((problem) => problem.includes(tool.file));
      const parsed = schema.safeParse(Object.assign(Object.create(null), args));
      if (!parsed.success) {
        const names = listOf(Object.keys(schema.shape), 40) || 'no arguments';
        throw new Refusal(lines(`${name} takes ${names}. Fix the arguments:`, z.prettifyError(parsed.error), ...own));
      }
      return {
        async run(context) {
          const { runTool } = await import('../core/team/tools/run.ts');
          const { project, caller } = context;
          for (const problem of own) project.warnings.add(problem);
          return runTool(project, caller, workFolder(context), tool, argumentList(parameters, parsed.data));
        },
      };
    },
  };
}

export async function teamListings(project: Project, hasScripts: boolean): Promise<Listing[]> {
  const { config } = project;
  const hasDocuments = [config, ...Object.values(config.categories)].some(({ documents }) => documents?.length);
  const scripts = hasScripts ? (await readTools(project)).tools.map((tool) => asTool(tool, [])) : [];
  return [...(hasDocuments ? [documentsSearch] : []), ...scripts].map((tool) => tool.listing());
}

/** A script is read afresh for each call. Undefined for a name that is none of this kind. */
export async function teamTool(name: string, open: () => Promise<Project>): Promise<Tool | undefined> {
  if (name === documentsSearch.name) return documentsSearch;
  if (!name.startsWith('project_')) return undefined;
  const { tools, problems } = await readTools(await open());
  const tool = tools.find((each) => each.name === name);
  if (tool) return asTool(tool, problems);
  const others = listOf(tools.map((each) => each.name)) || 'none';
  throw new Refusal(
    lines(`There is no tool ${name}. In .sisyphus/tools there are: ${others}.`, ...firstOf(problems, 5)),
  );
}
