import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { locate } from '../project.ts';
import { listFolder, readText } from '../storage/files.ts';
import { shortPath } from '../storage/paths.ts';
import { which } from '../system/which.ts';
import { shellQuote, unique } from '../text/format.ts';

const MANAGERS = [
  { lock: 'uv.lock', program: 'uv' },
  { lock: 'poetry.lock', program: 'poetry' },
  { lock: 'pdm.lock', program: 'pdm' },
  { lock: 'Pipfile.lock', program: 'pipenv' },
];

/** A worktree with no environment of its own uses the main checkout's. */
const environmentsOf = (folder: string): string[] =>
  unique([folder, locate(folder).root]).flatMap((each) => ['.venv', 'venv'].map((name) => join(each, name)));

const programIn = (environment: string, name: string): string | undefined =>
  [`bin/${name}`, `Scripts/${name}.exe`].map((file) => join(environment, file)).find((file) => existsSync(file));

export const ownPython = (folder: string): string | undefined =>
  environmentsOf(folder)
    .map((environment) => programIn(environment, 'python'))
    .find(Boolean);

function hasTool(environment: string, tool: string): boolean {
  const libraries = [...listFolder(join(environment, 'lib')).map((version) => join('lib', version)), 'Lib'];
  const hasModule = (library: string) =>
    [tool, `${tool}.py`].some((name) => existsSync(join(environment, library, 'site-packages', name)));
  return Boolean(programIn(environment, tool)) || libraries.some(hasModule);
}

export const isInEnvironment = (folder: string, tool: string): boolean =>
  environmentsOf(folder).some((environment) => hasTool(environment, tool));

/** How to run a Python tool in the project's own environment. Nothing is run to find out, since nothing is approved yet. */
export function pythonCommand(folder: string, tool: string): string {
  const inside = (environment: string) => {
    const python = programIn(environment, 'python');
    const program = python ?? programIn(environment, tool);
    return program && `${shellQuote(shortPath(folder, program))}${python ? ` -m ${tool}` : ''}`;
  };
  const first = (wanted: (environment: string) => boolean) =>
    environmentsOf(folder).filter(wanted).map(inside).find(Boolean);
  const manager = MANAGERS.find(({ lock, program }) => existsSync(join(folder, lock)) && which(program));
  const seesSystem = (environment: string) =>
    /^include-system-site-packages *= *true/m.test(readText(join(environment, 'pyvenv.cfg')) ?? '');
  return (
    first((environment) => hasTool(environment, tool)) ??
    (manager && `${manager.program} run ${tool}`) ??
    first((environment) => seesSystem(environment) || !which(tool)) ??
    `python3 -m ${tool}`
  );
}
