import { copyFileSync, existsSync, mkdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import picomatch from 'picomatch';
import { type Project, STATE_FOLDERS } from '../project.ts';
import { statOf } from '../storage/files.ts';
import { gitList } from '../system/git.ts';

/** The untracked files, such as `.env`, that a checkout needs and git does not carry. */

const anywhere = (pattern: string) => (pattern.includes('/') ? pattern : `**/${pattern}`);
const matcher = (patterns: string[]) => picomatch(patterns.filter(Boolean).map(anywhere), { dot: true });

export const isEnvFile = (file: string): boolean =>
  /(?:^|\/)(?:\.env|\.dev\.vars)(?:\.(?!example$|sample$|template$)[^/]*)?$/.test(file);

/** What an ignore rule matches. A folder ends in a slash, and stands for all that is in it. */
export async function ignoredIn(folder: string): Promise<string[]> {
  const options = ['--porcelain', '-z', '--no-renames', '--ignored=matching', '--untracked-files=all'];
  const rows = await gitList(folder, 'status', ...options, '--ignore-submodules=all');
  return rows.filter((row) => row.startsWith('!!')).map((row) => row.slice(3));
}

/** Ignored folders, such as `node_modules`, are not searched. */
export async function untrackedFiles(folder: string): Promise<string[]> {
  const [visible, ignored] = await Promise.all([
    gitList(folder, 'ls-files', '-z', '--others', '--exclude-standard'),
    ignoredIn(folder),
  ]);
  const isOurs = (file: string) => STATE_FOLDERS.some((state) => file.startsWith(`${state}/`));
  return [...visible, ...ignored].filter(
    (file) => !file.endsWith('/') && !isOurs(file) && !file.includes('node_modules/'),
  );
}

export async function filesToCopy(project: Project, source: string, worktree: string): Promise<string[]> {
  const { enabled, patterns, exclude } = project.config.worktrees.copyFiles;
  const [wanted, excluded] = [matcher(patterns), matcher(exclude)];
  const files = enabled ? await untrackedFiles(source) : [];
  return files.filter(
    (file) =>
      wanted(file) && !excluded(file) && statOf(join(source, file))?.isFile() && !existsSync(join(worktree, file)),
  );
}

export function copyFiles(files: string[], from: string, to: string): void {
  for (const file of files) {
    mkdirSync(dirname(join(to, file)), { recursive: true });
    copyFileSync(join(from, file), join(to, file));
  }
}
