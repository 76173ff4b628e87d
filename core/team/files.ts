import { join } from 'node:path';
import ignore from 'ignore';
import { readText } from '../storage/files.ts';
import { isCheckout } from '../storage/paths.ts';
import { gitList } from '../system/git.ts';
import { unique } from '../text/format.ts';

const SUBMODULE = '160000';
const MAX_NESTING = 5;

async function inRepository(folder: string, under: string[], depth: number): Promise<string[]> {
  const list = ['--literal-pathspecs', 'ls-files', '-z', '--stage', '--others', '--exclude-standard', '--', ...under];
  const files: string[][] = [];
  for (const entry of await gitList(folder, ...list)) {
    const [, mode, path = entry] = /^(\d{6}) [\da-f]+ \d\t(.*)$/s.exec(entry) ?? [];
    // A name that ends in a slash is another repository, such as a worktree.
    if (mode !== SUBMODULE) files.push(path.endsWith('/') ? [] : [path]);
    else if (depth < MAX_NESTING && isCheckout(join(folder, path)))
      files.push((await inRepository(join(folder, path), [], depth + 1)).map((file) => `${path}/${file}`));
  }
  return unique(files.flat());
}

async function inPlainFolder(folder: string, under: string[]): Promise<string[]> {
  const { default: glob } = await import('fast-glob');
  const all = await glob('**', {
    cwd: folder,
    dot: true,
    followSymbolicLinks: false,
    suppressErrors: true,
    ignore: ['**/node_modules', '**/.git'],
  });
  const lists = all
    .filter((path) => /(?:^|\/)\.gitignore$/.test(path))
    .map((path) => ({
      start: path.slice(0, -'.gitignore'.length),
      rules: ignore({ allowRelativePaths: true }).add(readText(join(folder, path)) ?? ''),
    }));
  return all.filter(
    (path) =>
      (!under.length || under.some((start) => `${path}/`.startsWith(`${start}/`))) &&
      !lists.some(({ start, rules }) => path.startsWith(start) && rules.ignores(path.slice(start.length))),
  );
}

/** The files that are not ignored, those of submodules included: all of them, or those at or below the paths `under`. */
export function projectFiles(folder: string, under: string[] = []): Promise<string[]> {
  const starts = under.some((path) => path === '' || path === '.') ? [] : unique(under);
  return isCheckout(folder) ? inRepository(folder, starts, 0) : inPlainFolder(folder, starts);
}
