import { isCheckout } from '../storage/paths.ts';
import { digest, stamp } from '../text/format.ts';
import { existing, plumb, plumbLine } from './plumbing.ts';

/** These refs point at trees and not at commits, so `git gc` keeps them and `git log --all` does not show them. */

const SAVED = 'refs/sisyphus/undone';
const MAX_SAVED = 50;

const slug = (name: string) => name.replace(/[^A-Za-z0-9_]+/g, '-').slice(0, 60);

/** Exactly these trees are kept for the plan. */
export async function keepTrees(cwd: string, plan: string, trees: string[]): Promise<void> {
  if (!isCheckout(cwd)) return;
  const ref = `refs/sisyphus/checkpoints/${slug(plan)}-${digest(plan)}`;
  const kept = trees.length ? [...(await existing(cwd, trees))] : [];
  const input = kept.map((id) => `040000 tree ${id}\t${id}\n`).join('');
  const update = kept.length ? [ref, await plumbLine({ cwd, input }, 'mktree')] : ['-d', ref];
  await plumb({ cwd }, '-c', 'core.filesRefLockTimeout=5000', 'update-ref', ...update);
}

/** Keeps a tree under a name of its own, which it gives. Only the latest are kept. */
export async function saveTree(cwd: string, tree: string, label: string): Promise<string> {
  const ref = `${SAVED}/${stamp()}-${slug(label)}-${tree.slice(0, 7)}`;
  const older = (await plumbLine({ cwd }, 'for-each-ref', '--format=%(refname)', SAVED)).split('\n');
  const dropped = older.filter((name) => name && name !== ref).slice(0, 1 - MAX_SAVED);
  const input = [`update ${ref} ${tree}\n`, ...dropped.map((name) => `delete ${name}\n`)].join('');
  await plumb({ cwd, input }, 'update-ref', '--stdin');
  return ref;
}
