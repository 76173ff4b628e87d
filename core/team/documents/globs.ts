import { posix } from 'node:path';
import picomatch from 'picomatch';
import { projectFiles } from '../files.ts';

/** A folder stands for all that is in it. Brackets and parentheses may be part of a name. */
function matcherFor(glob: string): (path: string) => boolean {
  const matches = picomatch(glob === '.' ? '**' : [glob, `${glob}/**`]);
  const isFlat = glob.endsWith('*') && picomatch(glob);
  return (path) => path === glob || (isFlat || matches)(path);
}

/** The files that these globs name, of those that git does not ignore. The last glob that matches decides. */
export async function pathsFor(
  folder: string,
  given: string[],
  remark: (kind: 'outside' | 'unmatched', glob: string) => undefined,
): Promise<string[]> {
  const globs = given.flatMap((each) => {
    const glob = posix.normalize(each.trim().replace(/^!/, '').replaceAll('\\', '/')).replace(/(?<=.)\/$/, '');
    if (/^(?:\.\.(?:\/|$)|\/|~\/|[a-z]:)/i.test(glob) || !each.trim()) return remark('outside', `"${each}"`) ?? [];
    return { given: each, glob, excludes: each.trim().startsWith('!'), matches: matcherFor(glob) };
  });
  const wanted = globs.filter(({ excludes }) => !excludes);
  if (!wanted.length) return [];
  const tops = wanted.map(({ glob }) => picomatch.scan(glob).base.split('/')[0] ?? '');
  const files = (await projectFiles(folder, tops)).sort();
  for (const { given, matches } of wanted) if (!files.some(matches)) remark('unmatched', `"${given}"`);
  return files.filter((path) => globs.findLast(({ matches }) => matches(path))?.excludes === false);
}
