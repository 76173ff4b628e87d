import { dirname, relative } from 'node:path';
import picomatch from 'picomatch';
import type { Project } from '../../project.ts';
import type { Write } from '../../shell/effects.ts';
import { statOf } from '../../storage/files.ts';
import { ancestors, shortPath, slashed } from '../../storage/paths.ts';
import { tryGit } from '../../system/git.ts';
import { projectFiles } from '../files.ts';
import { otherOwners, rulesOf } from './codeowners.ts';

/** Each path, with its owners. */
export type Owned = Map<string, string[]>;

async function filesReached(folder: string, { path, pattern, dot, tree }: Write): Promise<string[]> {
  const start = shortPath(folder, path);
  const files = await projectFiles(folder, [start]);
  if (!pattern) return files;
  const matches = picomatch(pattern, { dot });
  return files.filter((file) => {
    const below = slashed(relative(start, file));
    return matches(below) || (tree && ancestors(dirname(below), '.').some((each) => matches(each)));
  });
}

/** The files of other teams that these writes would reach. What git ignores is nobody's. */
export async function othersReached(project: Project, folder: string, writes: Write[]): Promise<Owned> {
  const rules = rulesOf(project);
  const others = (path: string) => otherOwners(rules, project.config.owners, path);
  const reached: Owned = new Map();
  for (const write of rules.length ? writes : []) {
    const path = shortPath(folder, write.path);
    const present = statOf(write.path);
    if (write.pattern || present?.isDirectory()) {
      const files = write.pattern || write.tree || write.content ? await filesReached(folder, write) : [];
      for (const file of files) reached.set(file, others(file));
    } else if ((present || write.content) && others(path).length) {
      const isIgnored = await tryGit(folder, 'check-ignore', '--', `./${path}`);
      if (!isIgnored) reached.set(path, others(path));
    }
  }
  return new Map([...reached].filter(([, owners]) => owners.length));
}
