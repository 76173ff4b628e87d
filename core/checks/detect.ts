import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { detect } from 'package-manager-detector/detect';
import { isRecord, parseJson } from '../storage/document.ts';
import { readText } from '../storage/files.ts';

const BY_MARKER: { file: string; containing?: RegExp; commands: string[] }[] = [
  { file: 'Cargo.toml', commands: ['cargo build', 'cargo test'] },
  { file: 'go.mod', commands: ['go vet ./...', 'go test ./...'] },
  { file: 'pytest.ini', commands: ['python3 -m pytest'] },
  { file: 'pyproject.toml', containing: /pytest/, commands: ['python3 -m pytest'] },
  { file: '.rspec', commands: ['bundle exec rspec'] },
  { file: 'Makefile', containing: /^test:/m, commands: ['make test'] },
];

/** Undefined where there is no `package.json`. */
export async function packageManagerOf(folder: string): Promise<string | undefined> {
  if (!existsSync(join(folder, 'package.json'))) return undefined;
  return (await detect({ cwd: folder, stopDir: folder }))?.name ?? 'npm';
}

async function packageScripts(folder: string, names: string[]): Promise<string[]> {
  const manifest = parseJson(readText(join(folder, 'package.json')) ?? '');
  const scripts = isRecord(manifest) && isRecord(manifest.scripts) ? manifest.scripts : {};
  const manager = await packageManagerOf(folder);
  return names
    .filter((name) => scripts[name] && !String(scripts[name]).includes('no test specified'))
    .map((name) => (name === 'test' && manager === 'npm' ? 'npm test' : `${manager} run ${name}`));
}

/** The project's own build and test commands, for a plan that names none. */
export async function detectCommands(folder: string): Promise<string[]> {
  const scripts = await packageScripts(folder, ['build', 'test']);
  const marker = BY_MARKER.find(({ file, containing = /^/ }) => {
    const text = readText(join(folder, file));
    return text !== undefined && containing.test(text);
  });
  return [...scripts, ...(marker?.commands ?? [])];
}

/** The project's own lint, format and type-check commands. They are named to a worker, and the plugin never runs them. */
export const styleCommands = (folder: string): Promise<string[]> =>
  packageScripts(folder, ['lint', 'format', 'fmt', 'typecheck', 'type-check']);
