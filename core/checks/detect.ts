import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { LOCKS } from 'package-manager-detector/constants';
import { detect } from 'package-manager-detector/detect';
import { listFolder, readText } from '../storage/files.ts';
import { which } from '../system/which.ts';
import { unique } from '../text/format.ts';
import { packageIn } from './package-scripts.ts';
import { isInEnvironment, pythonCommand } from './python-command.ts';

interface Tooling {
  applies(folder: string): boolean;
  commands(folder: string): string[];
}

/** One of these files exists, with this in it. */
const marked =
  (files: string, containing = /^/) =>
  (folder: string) =>
    files.split(' ').some((file) => {
      const text = readText(join(folder, file));
      return text !== undefined && containing.test(text);
    });

const hasPythonTests = (folder: string) =>
  ['.', 'tests', 'test']
    .map((each) => join(folder, each))
    .flatMap((each) => [each, ...listFolder(each).map((name) => join(each, name))])
    .some((each) => listFolder(each).some((name) => /^test_.*\.py$|_test\.py$/.test(name)));

const usesPytest = (folder: string) =>
  marked('pytest.ini pytest.toml conftest.py tests/conftest.py')(folder) ||
  marked('pyproject.toml setup.cfg tox.ini', /pytest/)(folder) ||
  (isInEnvironment(folder, 'pytest') && hasPythonTests(folder));

const bundled = (folder: string, command: string) => (marked('Gemfile')(folder) ? `bundle exec ${command}` : command);

/** The first that applies is used. */
const TESTS: Tooling[] = [
  { applies: marked('Cargo.toml'), commands: () => ['cargo build', 'cargo test'] },
  { applies: marked('go.mod'), commands: () => ['go vet ./...', 'go test ./...'] },
  { applies: usesPytest, commands: (folder) => [pythonCommand(folder, 'pytest')] },
  { applies: marked('.rspec'), commands: (folder) => [bundled(folder, 'rspec')] },
  { applies: marked('Makefile', /^test:/m), commands: () => ['make test'] },
];

const pythonTool = (tool: string, ownFiles: string, ...uses: string[]): Tooling => ({
  applies: (folder) =>
    marked(ownFiles)(folder) ||
    marked('pyproject.toml setup.cfg', new RegExp(`^\\[(?:tool\\.)?${tool}\\b`, 'm'))(folder),
  commands: (folder) => uses.map((use) => `${pythonCommand(folder, tool)} ${use}`),
});

const STYLE_NAMES = ['lint', 'format', 'fmt', 'typecheck', 'type-check', 'check-types'];

const STYLE: Tooling[] = [
  { applies: marked('Cargo.toml'), commands: () => ['cargo fmt', 'cargo clippy'] },
  { applies: marked('go.mod'), commands: () => ['gofmt -l .', 'go vet ./...'] },
  { applies: marked('.golangci.yml .golangci.yaml .golangci.toml'), commands: () => ['golangci-lint run'] },
  pythonTool('ruff', 'ruff.toml .ruff.toml', 'check .'),
  pythonTool('black', '', '--check .'),
  pythonTool('flake8', '.flake8', '.'),
  pythonTool('mypy', 'mypy.ini .mypy.ini', '.'),
  { applies: marked('.rubocop.yml'), commands: (folder) => [bundled(folder, 'rubocop')] },
];

/** Undefined where there is no `package.json`. Where the project has several lock files, an installed manager's wins. */
export async function packageManagerOf(folder: string): Promise<string | undefined> {
  if (!existsSync(join(folder, 'package.json'))) return undefined;
  const declared = (await detect({ cwd: folder, stopDir: folder }))?.name ?? 'npm';
  const locked = Object.entries(LOCKS).flatMap(([file, name]) => (existsSync(join(folder, file)) ? [name] : []));
  return [declared, ...locked].find((name) => which(name)) ?? declared;
}

async function packageScripts(folder: string, names: string[]): Promise<string[]> {
  const { scripts } = packageIn(folder);
  const own = (await packageManagerOf(folder)) ?? 'npm';
  // npm runs any manager's scripts, unless Yarn's Plug'n'Play has left no node_modules.
  const manager = which(own) || marked('.pnp.cjs')(folder) ? own : 'npm';
  return names
    .filter((name) => scripts.get(name) && !scripts.get(name)?.includes('no test specified'))
    .map((name) => (name === 'test' && manager === 'npm' ? 'npm test' : `${manager} run ${name}`));
}

/** The project's own build and test commands, for a plan that names none. */
export async function detectCommands(folder: string): Promise<string[]> {
  const others = TESTS.find(({ applies }) => applies(folder))?.commands(folder) ?? [];
  return [...(await packageScripts(folder, ['build', 'test'])), ...others];
}

/** The project's own lint, format and type-check commands. They are named to a worker, and the plugin never runs them. */
export async function styleCommands(folder: string): Promise<string[]> {
  const targets = STYLE_NAMES.filter((name) => marked('Makefile', new RegExp(`^${name}:`, 'm'))(folder));
  const tools = STYLE.flatMap(({ applies, commands }) => (applies(folder) ? commands(folder) : []));
  const scripts = await packageScripts(folder, STYLE_NAMES);
  return unique([...scripts, ...(targets.length ? targets.map((name) => `make ${name}`) : tools)]);
}
