import type { Tool as Listing, ToolAnnotations } from '@modelcontextprotocol/sdk/types.js';
import * as z from 'zod';
import type { Caller } from '../core/checks/run.ts';
import { Refusal } from '../core/errors.ts';
import type { Project } from '../core/project.ts';

export interface Context {
  project: Project;
  caller: Caller;
  /** The host's record of the calling conversation. */
  transcript?: string;
  /** Shows the user one line, where the host would fold the result away. */
  tellUser(line: string): void;
}

export interface Tool {
  listing(): Listing;
  name: string;
  /** Checks the arguments, and gives the folder that they name and the call to make. */
  bind(args: unknown): { cwd?: string; run(context: Context): Promise<string> };
}

/** What a tool does to its surroundings. A check can do anything, so tools that run one claim nothing. */
const EFFECTS = {
  reads: { readOnlyHint: true, openWorldHint: false },
  adds: { destructiveHint: false, openWorldHint: false },
  replaces: { destructiveHint: true, openWorldHint: false },
  'runs commands': { destructiveHint: true, openWorldHint: true },
} satisfies Record<string, ToolAnnotations>;

export function defineTool<Shape extends z.ZodRawShape>(definition: {
  name: string;
  description: string;
  effect: keyof typeof EFFECTS;
  input: Shape;
  run(args: z.output<z.ZodObject<Shape>>, context: Context): string | Promise<string>;
}): Tool {
  const { name, description, effect, input, run } = definition;
  const schema = z.strictObject({ ...input, cwd: z.string().optional() });
  return {
    name,
    listing() {
      const { $schema: _, ...inputSchema } = z.toJSONSchema(schema, { io: 'input' });
      return {
        name,
        description,
        inputSchema: inputSchema as Listing['inputSchema'],
        annotations: { readOnlyHint: false, ...EFFECTS[effect] },
      };
    },
    bind(args) {
      const parsed = schema.safeParse(args ?? {});
      if (!parsed.success) {
        throw new Refusal(
          `${name} takes ${Object.keys(schema.shape).join(', ')}. Fix the arguments:\n${z.prettifyError(parsed.error)}`,
        );
      }
      const data = parsed.data as z.output<z.ZodObject<Shape>> & { cwd?: string };
      return { cwd: data.cwd || undefined, run: async (context) => run(data, context) };
    },
  };
}

/** Models often send an empty string for an argument that they mean to leave out. */
export const optionalName = z
  .string()
  .transform((name) => name.trim() || undefined)
  .optional();
