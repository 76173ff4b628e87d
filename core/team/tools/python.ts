import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { pythonPaths } from '../../checks/python-paths.ts';
import { locate, type Project } from '../../project.ts';

/** Python looks for packages by its own place and by the script's, and a tool's copy has neither in the project. */

const ANY_PYTHON = /^(?:\S*\/env )?python3?$/;
const PLACES = ['.venv', 'venv'].flatMap((name) => [`${name}/bin/python`, `${name}/Scripts/python.exe`]);

/** The wrapper or the session may set PYTHONPATH too, so it is added to only after them. */
const EXTEND_PATH = `export PYTHONPATH="$0\${PYTHONPATH:+${delimiter}$PYTHONPATH}"; exec "$@"`;

/** The command that runs a script with the project's environment and code. A `#!` line that is more exact stands. */
export async function projectPython(project: Project, folder: string, interpreter: string[]): Promise<string[]> {
  const { checkout } = locate(folder);
  const places = [folder, project.root].flatMap((each) => PLACES.map((place) => join(each, place)));
  const own = ANY_PYTHON.test(interpreter.join(' ')) && places.find((file) => existsSync(file));
  const { PYTHONPATH: _, ...redirect }: Record<string, string> =
    checkout === project.root ? {} : await pythonPaths([project.root, project.checkout], checkout);
  const settings = Object.entries(redirect).map(([name, value]) => `${name}=${value}`);
  const first = [redirect.OH_MY_CLAUDE_PYTHON_START, folder].filter(Boolean).join(delimiter);
  return ['env', ...settings, 'sh', '-c', EXTEND_PATH, first, ...(own ? [own] : interpreter)];
}
