import { extname } from 'node:path';
import { explain } from '../../errors.ts';
import { type Project, statePath } from '../../project.ts';
import { listFolder, readText, statOf } from '../../storage/files.ts';
import { isInside, realPath } from '../../storage/paths.ts';
import { oneLine } from '../../text/format.ts';
import { type Declaration, readTags } from './tags.ts';

/** Finds a project's tools. It reads their scripts, and runs nothing. */

export interface ProjectTool extends Omit<Declaration, 'skipped'> {
  /** `project_NAME`. */
  name: string;
  /** From the project's root. */
  file: string;
  /** What is approved and what runs: the file with plain line ends and no BOM. */
  script: string;
  language: string;
  /** The command that runs it: its `#!` line, or else its language's. */
  interpreter: string[];
}

const LANGUAGES = [
  { name: 'Bash', extensions: ['.sh', '.bash'], shebang: /\b(?:ba)?sh\b/, program: 'bash' },
  { name: 'JavaScript', extensions: ['.js', '.mjs', '.cjs'], shebang: /\bnode\b/, program: 'node' },
  {
    name: 'Python',
    extensions: ['.py'],
    shebang: /\bpython/,
    program: process.platform === 'win32' ? 'python' : 'python3',
  },
  { name: 'Ruby', extensions: ['.rb'], shebang: /\bruby/, program: 'ruby' },
];
const OTHER_LANGUAGE = 'It is not a Bash, JavaScript, Python or Ruby script.';
/** A page about the tools may well quote their tags. */
const PROSE = ['.md', '.mdx', '.txt', '.rst', '.adoc'];
const MAX_BYTES = 256 * 1024;
const MAX_TOOLS = 100;

/** A tool, or why this script is none, or nothing for a file that is no script. */
function readTool(project: Project, entry: string, problems: string[]): ProjectTool | string | undefined {
  const [path, file] = [statePath(project, 'tools', entry), `.sisyphus/tools/${entry}`];
  const extension = extname(entry).toLowerCase();
  const named = LANGUAGES.find(({ extensions }) => extensions.includes(extension));
  const stats = statOf(path);
  if (!stats?.isFile() || PROSE.includes(extension)) return undefined;
  if (extension && !named)
    return stats.size <= MAX_BYTES && readTags(readText(path) ?? '').description ? OTHER_LANGUAGE : undefined;
  if (![project.root, statePath(project)].some((folder) => isInside(realPath(folder), realPath(path))))
    return 'It is a link that leads out of the project.';
  if (stats.size > MAX_BYTES) return 'It is over the limit of 256 KB.';
  const script = (readText(path) ?? '').replace(/\r\n?/g, '\n');
  const shebang = /^#![ \t]*(\S.*)/.exec(script)?.[1]?.trim();
  const language = named ?? LANGUAGES.find((each) => each.shebang.test(shebang ?? ''));
  if (!language) return shebang && OTHER_LANGUAGE;
  const stray = script.split('\n').findIndex((line) => line.includes('\0') || line.includes('\ufffd'));
  if (stray >= 0) return `Line ${stray + 1} is not UTF-8 text.`;
  const name = entry.slice(0, entry.length - extension.length);
  if (!/^[\w-]{1,56}$/.test(name)) return 'Its name must be up to 56 ASCII letters, digits, hyphens and underscores.';
  const { skipped, ...declared } = readTags(script);
  problems.push(...skipped.map(({ line, why }) => `${file}:${line}: this tag is skipped (${why}).`));
  if (!declared.description) return 'It has no line comment that starts with @describe and says what it does.';
  const interpreter = shebang?.split(/\s+/) ?? [language.program];
  return { ...declared, name: `project_${name}`, file, script, language: language.name, interpreter };
}

/** Files that start with a dot or an underscore are passed over. */
export function readTools(project: Project): { tools: ProjectTool[]; problems: string[] } {
  const tools: ProjectTool[] = [];
  const problems: string[] = [];
  for (const entry of listFolder(statePath(project, 'tools')).filter((name) => !/^[._]/.test(name))) {
    const refuse = (why: string) => problems.push(`.sisyphus/tools/${oneLine(entry)} is not a tool. ${why}`);
    try {
      const tool = readTool(project, entry, problems);
      const holder = typeof tool === 'object' && tools.find(({ name }) => name === tool.name);
      if (typeof tool === 'string') refuse(tool);
      else if (holder) refuse(`Its name, ${holder.name}, is taken by ${holder.file}.`);
      else if (tool && tools.length === MAX_TOOLS) refuse(`A project can have ${MAX_TOOLS}.`);
      else if (tool) tools.push(tool);
    } catch (error) {
      refuse(explain(error));
    }
  }
  return { tools, problems };
}

/** What is wrong in the folder goes to the user. */
export function toolsOf(project: Project): ProjectTool[] {
  const { tools, problems } = readTools(project);
  for (const problem of problems) project.warnings.add(problem);
  return tools;
}
