import { isOurAgent, qualified } from '../config/agents.ts';
import { builtInCategories } from '../config/load.ts';
import type { Category, Config } from '../config/schema.ts';
import type { Task } from '../plans/types.ts';
import { unique } from '../text/format.ts';

export interface Route extends Pick<Category, 'model' | 'effort' | 'instructions' | 'documents'> {
  agent: string;
  skills: string[];
}

/** For a task with no category, whose files all match one row. */
const SPECIALISTS = [
  { category: 'visual-engineering', files: /\.(?:tsx|jsx|vue|svelte|astro|html|css|scss|sass|less)$/i },
  {
    category: 'writing',
    files: /\.(?:mdx?|rst|adoc)$|^docs?\/(?:.*\/)?[^.]*$|(?:^|\/)(?:readme|changelog)(?:\.txt)?$/i,
  },
];

const own = <T>(table: Record<string, T>, key: string): T | undefined =>
  Object.hasOwn(table, key) ? table[key] : undefined;

/** What the user has set for one agent, under its short name or its full one. */
export const agentSettings = (config: Config, agent: string): Pick<Category, 'model' | 'effort'> =>
  own(config.agents, agent.toLowerCase()) ?? own(config.agents, agent.replace(/^sisyphus:/, '')) ?? {};

/** The user's category outranks the user's agent settings, which outrank the built-in category. */
export function routeOf(config: Config, task: Task): Route {
  const stated =
    task.category && own({ ...builtInCategories(), ...config.categories }, task.category) ? task.category : undefined;
  const specialist = SPECIALISTS.find(({ files }) => task.files.length && task.files.every((file) => files.test(file)));
  const category = stated ?? specialist?.category ?? 'general';
  const builtIn = own(builtInCategories(), category) ?? {};
  const custom = own(config.categories, category) ?? {};
  const name = custom.agent ?? builtIn.agent ?? 'sisyphus-junior';
  const agent = isOurAgent(name) ? qualified(name) : name;
  const { model, effort, instructions, skills = [] } = { ...builtIn, ...agentSettings(config, agent), ...custom };
  return {
    agent,
    model,
    effort,
    instructions,
    documents: custom.documents,
    skills: unique([...skills, ...task.skills]),
  };
}
