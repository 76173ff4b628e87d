import { posix } from 'node:path';
import { parse as parseJson } from 'jsonc-parser';
import { type ChangedFile, type Parted, sourceOf } from '../judges/parting.ts';

const LOCK_FILE = /^(?:package-lock\.json|pnpm-lock\.yaml|(?:yarn|bun|uv|poetry|Pipfile|Gemfile|composer)\.lock)$/;
const PYTHON_LIST = /^dependencies\s*=\s*\[[\s\S]*?\]\s*$/gm;
const AT_RUN_TIME = ['dependencies', 'optionalDependencies', 'peerDependencies', 'overrides', 'resolutions'];

const nameOf = ({ path }: ChangedFile) => posix.basename(path);

function packagesChanged(file: ChangedFile, fields: string[]): string[] {
  if (nameOf(file) !== 'package.json') return [];
  const [old, now] = [file.oldText, file.newText].map((text) => parseJson(text) ?? {});
  return fields.flatMap((field) =>
    Object.keys({ ...old[field], ...now[field] }).filter(
      (name) => JSON.stringify(old[field]?.[name]) !== JSON.stringify(now[field]?.[name]),
    ),
  );
}

/** Whether the check may pass through a change to what is installed, which stays the same in every trial. */
export function mayRestOnDependencies(parted: Parted): boolean {
  const source = sourceOf(parted);
  const isLock = (file: ChangedFile) => LOCK_FILE.test(nameOf(file));
  const changesRunTime = (file: ChangedFile) =>
    packagesChanged(file, AT_RUN_TIME).length > 0 ||
    (nameOf(file) === 'pyproject.toml' &&
      `${file.oldText.match(PYTHON_LIST)}` !== `${file.newText.match(PYTHON_LIST)}`) ||
    (/^requirements.*\.txt$/.test(nameOf(file)) && parted.reach.folders.has(posix.dirname(file.path)));
  if (source.some(changesRunTime)) return true;
  const tools = source.flatMap((file) => packagesChanged(file, ['devDependencies']));
  if (!tools.length) return source.some(isLock);
  // A development tool that came with other work counts only where the check or that work names it.
  const isOther = (file: ChangedFile) => !isLock(file) && nameOf(file) !== 'package.json';
  const texts = [
    ...parted.reach.steps.flatMap(({ program, args }) => [program, ...args]),
    ...parted.files.filter(isOther).flatMap(({ newText }) => newText.match(/(?<=['"])[@\w][^'"\s]*(?=['"])/g) ?? []),
  ];
  return !source.some(isOther) || tools.some((tool) => texts.some((text) => `/${text}/`.includes(`/${tool}/`)));
}
