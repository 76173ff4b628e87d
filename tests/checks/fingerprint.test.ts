import { createHash } from 'node:crypto';
import { chmodSync, rmSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { fingerprint } from '../../core/checks/fingerprint.ts';
import { contents, serve, statuses, withPlan } from '../support/world.ts';
import { checked, needs } from './running.ts';

const FILES = { 'in/a.txt': 'one\n', 'in/gone.txt': '', 'out/b.txt': 'two\n', 'in/mixed.txt': 'was\r\n' };

test.for([
  ['a plain checkout', []],
  ['core.autocrlf', ['config core.autocrlf true', 'config core.safecrlf warn']],
  ['core.fileMode off', ['config core.fileMode false']],
  ['Git LFS', ['lfs install --local', 'lfs track *.txt']],
  ['a sparse checkout', ['sparse-checkout set in']],
  ['a sparse index', ['sparse-checkout set --sparse-index in']],
  ['a split index', ['update-index --split-index']],
])('an edit changes the fingerprint and its commit does not, in %s', async ([name, setUp], context) => {
  if (name === 'Git LFS') needs(context, 'git-lfs');
  const box = checked(FILES);
  for (const command of setUp) box.git(...command.split(' '));
  const before = await fingerprint(box.root);
  box.write({ 'in/a.txt': 'uno\r\n', 'in/mixed.txt': 'is\r\n', 'in/new "é"\n.txt': 'new\r\n', 'in/gone.txt': '' });
  chmodSync(box.path('in/a.txt'), 0o755);
  rmSync(box.path('in/gone.txt'));
  box.write({ 'in/gone.txt/now-a-folder': '' });
  symlinkSync('a.txt', box.path('in/link'));
  // LFS keeps what it has cleaned, and git writes trees whenever it reads a sparse index in full.
  const scratch = name === 'a sparse index' ? 'objects' : 'lfs';
  const stored = () => Object.entries(contents(box.path('.git'))).filter(([file]) => !file.startsWith(scratch));
  const [repository, edited] = [stored(), await fingerprint(box.root)];
  expect(stored()).toEqual(repository);
  box.commit('Work');
  expect([edited === before, await fingerprint(box.root)]).toEqual([false, edited]);
});

test("it is the hash of git's own entries, as stored receipts have it", async () => {
  const box = checked({ 'a.txt': 'one\n' });
  box.write({ 'b.txt': 'two\n' });
  const entries = ['a.txt', 'b.txt'].map((file) => `${file}\x00100644 ${box.git('hash-object', file)}`);
  expect(await fingerprint(box.root)).toBe(createHash('sha256').update(entries.join('\n')).digest('hex').slice(0, 16));
});

test.each([
  ['child', true],
  ['repos/team/api', true],
  ['node_modules/linked', false],
  ['repos/node_modules/linked', false],
])('an edit in the ignored repository %s counts: %s', async (path, counts) => {
  const box = checked({ '.gitignore': 'child/\nrepos/\nnode_modules/\n' });
  box.git('init', path);
  box.git('worktree', 'add', 'repos/own-worktree');
  const before = await fingerprint(box.root);
  box.write({ 'repos/loose.txt': '', 'repos/own-worktree/a.txt': '' });
  expect(await fingerprint(box.root)).toBe(before);
  box.write({ [`${path}/a.txt`]: '' });
  expect((await fingerprint(box.root)) !== before).toBe(counts);
});

test('a task that a later one breaks in an ignored repository is reopened', async () => {
  const box = withPlan(['grep -q one child/a.txt', 'grep -q two child/a.txt'], { '.gitignore': 'child/\n' });
  box.git('init', 'child');
  const server = await serve(box);
  await server.call('boulder_init', { plan_name: 'job' });
  for (const [task, text] of Object.entries({ 1: 'one', 2: 'two' })) {
    box.write({ 'child/a.txt': text });
    await server.call('boulder_update', { task, status: 'done' });
  }
  expect((await server.call('boulder_complete')).isError).toBe(true);
  expect(statuses(box).map((status) => status === 'done')).toEqual([false, true]);
});
