import { join } from 'node:path';
import { explain } from '../../errors.ts';
import type { Project } from '../../project.ts';
import { parseOnce, readBytes, statOf } from '../../storage/files.ts';
import { decode } from '../../text/encoding.ts';
import { ownersOf, parseCodeowners, type Rule } from './rules.ts';

/** In the order in which GitHub looks. Only the first one found counts. */
export const PLACES = ['.github/CODEOWNERS', 'CODEOWNERS', 'docs/CODEOWNERS'];
const MAX_BYTES = 3 * 1024 * 1024;

export interface Codeowners {
  /** From the project's root. */
  file: string;
  rules: Rule[];
  problems: string[];
}

const parse = parseOnce((bytes) => parseCodeowners(decode(bytes)));

/** The main checkout's file: as on GitHub, a branch cannot change who reviews it. */
export function readCodeowners({ root }: Project): Codeowners | undefined {
  const file = PLACES.find((place) => statOf(join(root, place))?.isFile());
  if (!file) return undefined;
  const path = join(root, file);
  const unread = (why: string) => ({ file, rules: [], problems: [`${file} is not read. ${why}`] });
  try {
    if ((statOf(path)?.size ?? 0) > MAX_BYTES) return unread("It is over GitHub's limit of 3 MB.");
    const { rules, skipped } = parse(path, readBytes(path) ?? Buffer.alloc(0));
    return { file, rules, problems: skipped.map(({ line, why }) => `${file}:${line}: this line is skipped (${why}).`) };
  } catch (error) {
    return unread(explain(error));
  }
}

/** The rules in force. What is wrong with the file goes to the user. */
export function rulesOf(project: Project): Rule[] {
  const { rules = [], problems = [] } = readCodeowners(project) ?? {};
  for (const problem of problems.slice(0, 3)) project.warnings.add(problem);
  return rules;
}

const bare = (owner: string) => owner.trim().replace(/^@/, '').toLowerCase();

export const isAmong = (owners: string[], owner: string): boolean => owners.some((each) => bare(each) === bare(owner));

/** A path's owners, unless one of them is ours. */
export function otherOwners(rules: Rule[], ours: string[], path: string): string[] {
  const owners = ownersOf(rules, path);
  return owners.some((owner) => isAmong(ours, owner)) ? [] : owners;
}

/** The paths that have owners, under the names of those owners. */
export function groupByOwners(paths: string[], ownersFor: (path: string) => string[]): Map<string, string[]> {
  const groups = new Map<string, string[]>();
  for (const path of paths) {
    const names = ownersFor(path).join(' ');
    const group = groups.get(names) ?? [];
    if (names) groups.set(names, group);
    group.push(path);
  }
  return groups;
}
