import { join } from 'node:path';
import { commitOf } from '../system/git.ts';
import { graft, isNestedRepository } from './nested.ts';
import { plumb, plumbLine, plumbList, withIndex } from './plumbing.ts';
import { isState } from './snapshot.ts';
import { entriesOf, MODES, withEntries } from './trees.ts';

/**
 * A commit's tree in the shape of a checkpoint, so that the two can be compared. A submodule has the files of its recorded
 * commit, and a nested repository those of its own HEAD. Without a commit, the tree is empty.
 */
export async function asCheckpoint(folder: string, commit?: string): Promise<string> {
  const tree = commit
    ? await plumbLine({ cwd: folder }, 'rev-parse', `${commit}^{tree}`)
    : await plumbLine({ cwd: folder }, 'mktree');
  const entries = await entriesOf(folder, tree);
  const base = await withEntries(
    folder,
    tree,
    new Map([...entries.keys()].filter(isState).map((path) => [path, undefined])),
  );
  return withIndex(folder, async (own) => {
    await plumb(own, 'read-tree', base);
    const others = await plumbList(own, 'ls-files', '-z', '--others', '--exclude-standard');
    const inner = [
      ...[...entries].flatMap(([path, { mode, id }]) => (mode === MODES.submodule ? { path, ref: id } : [])),
      ...others.flatMap((path) => (path.endsWith('/') ? { path: path.slice(0, -1), ref: 'HEAD' } : [])),
    ];
    for (const { path, ref } of inner) {
      const at = join(folder, path);
      if (!isState(`${path}/`) && isNestedRepository(at))
        await graft(own, path, await asCheckpoint(at, await commitOf(at, ref)));
    }
    return plumbLine(own, 'write-tree', '--missing-ok');
  });
}
