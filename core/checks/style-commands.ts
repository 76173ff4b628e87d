import { unique } from '../text/format.ts';
import { pythonCommand } from './python-command.ts';
import { bundled, marked, packageScripts, type Tooling } from './tooling.ts';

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

/** The project's own lint, format and type-check commands. They are named to a worker, and the plugin never runs them. */
export async function styleCommands(folder: string): Promise<string[]> {
  const targets = STYLE_NAMES.filter((name) => marked('Makefile', new RegExp(`^${name}:`, 'm'))(folder));
  const tools = STYLE.flatMap(({ applies, commands }) => (applies(folder) ? commands(folder) : []));
  const scripts = await packageScripts(folder, STYLE_NAMES);
  return unique([...scripts, ...(targets.length ? targets.map((name) => `make ${name}`) : tools)]);
}
