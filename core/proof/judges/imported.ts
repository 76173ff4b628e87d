import { posix } from 'node:path';
import { plumbList } from '../../checkpoints/plumbing.ts';
import { isJudge, mayBeProduct } from './names.ts';

/** For `git grep`: a statement that imports, a call that does, or a line of Go's list. */
const IMPORT =
  '(^[[:space:]]*(import|from|require|require_relative|(export .*|[}]) from) |(require|import)[(]|^\t([[:alnum:]_]+ )?")';

/** Code that is not the product, and may well borrow a test's data. */
const ASIDE = /(?:^|\/)(?:scripts?|tools|examples?|demos?|docs|bench\w*|mocks|seeds?)[./]|\.stories\./;

const escaped = (text: string) => text.replace(/[^\w/-]/g, '[$&]');

/** How an import would name it. A name as common as `index` says nothing without its folder. */
function importedAs(path: string): string {
  const { dir, name, ext } = posix.parse(path);
  const folder = escaped(posix.basename(dir));
  if (isJudge(posix.basename(path))) return escaped(name);
  return ext === '.go' || /^(?:index|__init__)$/.test(name) ? folder : `${folder}[./]${escaped(name)}`;
}

/** Those of the files that are named like a judge, and that the product's own code imports. */
export async function importedByProduct(folder: string, tree: string, paths: string[]): Promise<Set<string>> {
  const found = new Set<string>();
  for (const path of paths.filter(mayBeProduct)) {
    const line = `${IMPORT}(.*[^[:alnum:]_-])?${importedAs(path)}([^[:alnum:]_-]|$)`;
    const code = ['*.go', '*.py', '*.rb', '*.[jt]s', '*.[jt]sx', '*.[cm][jt]s'];
    const hits = await plumbList({ cwd: folder }, 'grep', '--no-color', '-zlE', line, tree, '--', ...code).catch(
      () => [],
    );
    if (hits.map((hit) => hit.slice(tree.length + 1)).some((file) => !isJudge(file) && !ASIDE.test(file)))
      found.add(path);
  }
  return found;
}
