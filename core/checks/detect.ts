import { join } from 'node:path';
import { listFolder } from '../storage/files.ts';
import { isInEnvironment, pythonCommand } from './python-command.ts';
import { bundled, marked, packageScripts, type Tooling } from './tooling.ts';

const hasPythonTests = (folder: string) =>
  ['.', 'tests', 'test']
    .map((each) => join(folder, each))
    .flatMap((each) => [each, ...listFolder(each).map((name) => join(each, name))])
    .some((each) => listFolder(each).some((name) => /^test_.*\.py$|_test\.py$/.test(name)));

const usesPytest = (folder: string) =>
  marked('pytest.ini pytest.toml conftest.py tests/conftest.py')(folder) ||
  marked('pyproject.toml setup.cfg tox.ini', /pytest/)(folder) ||
  (isInEnvironment(folder, 'pytest') && hasPythonTests(folder));

/** The first that applies is used. */
const TESTS: Tooling[] = [
  { applies: marked('Cargo.toml'), commands: () => ['cargo build', 'cargo test'] },
  { applies: marked('go.mod'), commands: () => ['go vet ./...', 'go test ./...'] },
  { applies: usesPytest, commands: (folder) => [pythonCommand(folder, 'pytest')] },
  { applies: marked('.rspec'), commands: (folder) => [bundled(folder, 'rspec')] },
  { applies: marked('Makefile', /^test:/m), commands: () => ['make test'] },
];

/** The project's own build and test commands, for a plan that names none. */
export async function detectCommands(folder: string): Promise<string[]> {
  const others = TESTS.find(({ applies }) => applies(folder))?.commands(folder) ?? [];
  return [...(await packageScripts(folder, ['build', 'test'])), ...others];
}
