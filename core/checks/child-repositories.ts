import { readdir } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { locate, STATE_FOLDERS } from '../project.ts';
import { realPath } from '../storage/paths.ts';
import { gitList } from '../system/git.ts';

/** Dependencies and build output, in which nobody works. */
const NOT_WORK = new Set([
  ...STATE_FOLDERS,
  ...'node_modules .venv venv .tox __pycache__ target dist build _build .build .cache .next .terraform .gradle'.split(
    ' ',
  ),
]);
/** How far to look in each ignored folder. */
const REACH = { depth: 3, folders: 200 };

async function repositoriesIn(folder: string, top: string): Promise<string[]> {
  const found: string[] = [];
  const queue = [{ path: top, depth: 0 }];
  for (const { path, depth } of queue) {
    const entries = await readdir(join(folder, path), { withFileTypes: true }).catch(() => []);
    if (entries.some(({ name }) => name === '.git')) found.push(path);
    else if (depth < REACH.depth) {
      const names = entries.filter((entry) => entry.isDirectory() && !NOT_WORK.has(entry.name)).map(({ name }) => name);
      const next = names.sort().slice(0, REACH.folders - queue.length);
      queue.push(...next.map((name) => ({ path: `${path}/${name}`, depth: depth + 1 })));
    }
  }
  return found;
}

/** The repositories that this checkout ignores and holds, as relative paths. Its own worktrees are not among them. */
export async function childRepositories(folder: string): Promise<string[]> {
  const ignored = await gitList(folder, 'ls-files', '-z', '--others', '--ignored', '--exclude-standard', '--directory');
  const tops = ignored
    .flatMap((path) => (path.endsWith('/') ? [path.slice(0, -1)] : []))
    .filter((path) => !NOT_WORK.has(basename(path)) && !STATE_FOLDERS.includes(path.split('/')[0] ?? ''));
  const found = new Set((await Promise.all(tops.map((top) => repositoriesIn(folder, top)))).flat());
  if (!found.size) return [];
  const { root } = locate(realPath(folder));
  return [...found].filter((path) => locate(join(folder, path)).root !== root);
}
