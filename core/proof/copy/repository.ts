import { cpSync, existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { plumbLine } from '../../checkpoints/plumbing.ts';
import { listFolder } from '../../storage/files.ts';

/**
 * Gives a function that makes a copy a repository of its own, for checks that call git. It has the checkout's HEAD, refs
 * and index, and borrows its objects. Nothing that git does there reaches the original.
 */
export async function repositoryLike(folder: string, idLength: number): Promise<(copy: string) => void> {
  const ask = (...args: string[]) => plumbLine({ cwd: folder }, ...args).catch(() => '');
  const names = ['objects', 'HEAD', 'index', 'shallow', 'info/exclude'];
  const [places, refs, branch, commit, identity] = await Promise.all([
    ask('rev-parse', ...names.flatMap((name) => ['--git-path', name])),
    ask('for-each-ref', '--format=%(objectname) %(refname)', 'refs/heads', 'refs/tags', 'refs/remotes'),
    ask('symbolic-ref', '--quiet', 'HEAD'),
    ask('rev-parse', '--quiet', '--verify', 'HEAD'),
    ask('config', '--local', '--get-regexp', '^user\\.(name|email)$'),
  ]);
  const [objects = '', head = '', ...files] = places.split('\n').map((path) => resolve(folder, path));
  const shared = listFolder(dirname(head)).filter((name) => name.startsWith('sharedindex.'));
  const copied = [
    ...files.map((from, at) => [names[at + 2] ?? '', from] as const),
    ...shared.map((name) => [name, join(dirname(head), name)] as const),
  ];
  const format = idLength > 40 ? '1\n[extensions]\nobjectFormat = sha256' : '0';
  const user = identity.replace(/^user\.(\w+) (.*)/gm, (_, key, value) => `${key} = ${JSON.stringify(value)}`);
  const written = {
    HEAD: branch ? `ref: ${branch}` : commit,
    config: `[core]\nrepositoryFormatVersion = ${format}\n[user]\n${user}`,
    'objects/info/alternates': objects,
    ...(refs && { 'packed-refs': refs }),
  };
  return (copy) => {
    for (const name of ['objects/info', 'refs', 'info']) mkdirSync(join(copy, '.git', name), { recursive: true });
    for (const [name, text] of Object.entries(written)) writeFileSync(join(copy, '.git', name), `${text}\n`);
    for (const [name, from] of copied)
      if (existsSync(from)) cpSync(from, join(copy, '.git', name), { dereference: true });
  };
}
