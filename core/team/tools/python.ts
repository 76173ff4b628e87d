import { delimiter } from 'node:path';
import { ownPython } from '../../checks/python-command.ts';
import { ownCode } from '../../checks/run.ts';
import type { Project } from '../../project.ts';

/** Python looks for packages by its own place and by the script's, and a tool's copy has neither in the project. */

const ANY_PYTHON = /^(?:\S*\/env )?python3?$/;

/** The wrapper or the session may set PYTHONPATH too, so it is added to only after them. */
const EXTEND_PATH = `export PYTHONPATH="$0\${PYTHONPATH:+${delimiter}$PYTHONPATH}"; exec "$@"`;

/** The command that runs a script with the project's environment and code. A `#!` line that is more exact stands. */
export async function projectPython(project: Project, folder: string, interpreter: string[]): Promise<string[]> {
  const own = ANY_PYTHON.test(interpreter.join(' ')) && ownPython(folder);
  const { PYTHONPATH: _, ...redirect } = await ownCode(project, folder);
  const settings = Object.entries(redirect).map(([name, value]) => `${name}=${value}`);
  const first = [redirect.OH_MY_CLAUDE_PYTHON_START, folder].filter(Boolean).join(delimiter);
  return ['env', ...settings, 'sh', '-c', EXTEND_PATH, first, ...(own ? [own] : interpreter)];
}
