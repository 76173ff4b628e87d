import { chmodSync, rmSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { which } from '../../core/system/which.ts';
import { APPROVE, PLAN, planOf, project, serve } from '../support/world.ts';

const TREE = '.sisyphus/worktrees/x';
const X = { name: 'x' };
const FORCE = { ...X, force: true };
const refused = (pattern) => ({ isError: true, text: expect.stringMatching(pattern) });
const answered = (pattern) => ({ isError: false, text: expect.stringMatching(pattern) });
const under = (folder, files) =>
  Object.fromEntries(Object.entries(files).map(([file, content]) => [`${folder}/${file}`, content]));

function commitIn(box, folder, files) {
  box.write(under(folder, files));
  box.commit('Work', box.path(folder));
  return box.git('-C', folder, 'rev-parse', 'HEAD');
}

function script(box, file, body) {
  box.write({ [file]: `#!/bin/sh\n${body}\n` });
  chmodSync(box.path(file), 0o755);
}

/** Without `out/`, and in the way that every version of git knows. */
function makeSparse(box, folder) {
  box.git('config', 'core.sparseCheckout', 'true');
  box.write({ [`${box.git('-C', folder, 'rev-parse', '--absolute-git-dir')}/info/sparse-checkout`]: '/*\n!/out/\n' });
  box.git('-C', folder, 'read-tree', '-mu', 'HEAD');
}

async function withWorktree(box, input = X) {
  const { call } = await serve(box);
  const created = await call('worktree_create', input);
  expect(created).toMatchObject(answered(/^Created/));
  return { call, created };
}

const stateOf = (box) => [
  box.git('show-ref'),
  box.git('diff'),
  box.git('diff', '--cached'),
  box.git('status', '--porcelain'),
  box.git('worktree', 'list'),
];

describe('submodules', () => {
  const LOCAL = ['-c', 'protocol.file.allow=always'];
  const UPDATE = [...LOCAL, 'submodule', 'update', '--init', '--recursive'];

  /** The project has `my lib`, which has `deep`. */
  function withSubmodules() {
    const box = project({ 'a.txt': '' });
    for (const name of ['deep', 'lib']) {
      box.git('init', `../${name}`);
      commitIn(box, `../${name}`, { 'f.txt': 'one', '.gitignore': '*.db' });
    }
    box.git('-C', '../lib', ...LOCAL, 'submodule', 'add', box.path('../deep'), 'deep');
    box.commit('Add deep', box.path('../lib'));
    box.git(...LOCAL, 'submodule', 'add', '--name', 'the.lib', box.path('../lib'), 'my lib');
    box.git(...UPDATE);
    box.commit('Add lib');
    box.git('config', 'submodule.recurse', 'true');
    return box;
  }

  function workInBoth(box) {
    commitIn(box, `${TREE}/my lib/deep`, { 'f.txt': 'deep work' });
    commitIn(box, `${TREE}/my lib`, { 'f.txt': 'lib work' });
    commitIn(box, TREE, {});
  }
  const bothIn = (box, folder = '.') => [box.read(`${folder}/my lib/f.txt`), box.read(`${folder}/my lib/deep/f.txt`)];

  test('are filled with no remote, and their commits outlive a merge and the removal', async () => {
    const box = withSubmodules();
    for (const name of ['deep', 'lib']) rmSync(box.path(`../${name}`), { recursive: true });
    const config = box.read('.git/config');
    const { call } = await withWorktree(box);
    expect([bothIn(box, TREE), box.read('.git/config')]).toEqual([['one', 'one'], config]);
    expect(box.git('-C', `${TREE}/my lib`, 'remote', 'get-url', 'origin')).toBe(box.path('../lib'));
    workInBoth(box);
    commitIn(box, '.', { 'a.txt': 'moved on' });
    expect(await call('worktree_merge', X)).toMatchObject(answered(/new commits: my lib.*submodule update/));
    box.write({ [`${TREE}/my lib/deep/dev.db`]: 'rows', [`${TREE}/my lib/f.txt`]: 'stashed' });
    box.git('-C', `${TREE}/my lib`, 'stash');
    const stash = box.git('-C', `${TREE}/my lib`, 'rev-parse', 'stash');
    const { text } = await call('worktree_remove', X);
    expect(box.read(`${text.match(/moved to (.*):/)[1]}/my lib/deep/dev.db`)).toBe('rows');
    expect(bothIn(box)).toEqual(['one', 'one']);
    box.git('submodule', 'foreach', '--recursive', 'git gc --quiet --prune=now');
    box.git(...UPDATE, '--no-fetch');
    expect([bothIn(box), box.git('-C', 'my lib', 'show', `${stash}:f.txt`)]).toEqual([
      ['lib work', 'deep work'],
      'stashed',
    ]);
  });

  test('that the checkout lacks are said to be empty, and commits made in them are kept all the same', async () => {
    const box = withSubmodules();
    box.git('submodule', 'deinit', '--all', '--force');
    rmSync(box.path('.git/modules'), { recursive: true });
    const { call, created } = await withWorktree(box);
    expect(created.text).toMatch(/submodules are empty.*: my lib\./);
    box.git('-C', TREE, ...UPDATE);
    workInBoth(box);
    await call('worktree_merge', X);
    expect(await call('worktree_remove', X)).toMatchObject(answered(/Removed/));
    box.git(...UPDATE);
    expect(bothIn(box)).toEqual(['lib work', 'deep work']);
  });

  test('keep their commits when the folder is deleted, and their edits are seen though git is told to ignore them', async () => {
    const box = withSubmodules();
    box.git('config', 'submodule.the.lib.ignore', 'dirty');
    const { call } = await withWorktree(box);
    workInBoth(box);
    rmSync(box.path(TREE), { recursive: true });
    expect(await call('worktree_create', X)).toMatchObject(answered(/^Restored/));
    expect(bothIn(box, TREE)).toEqual(['lib work', 'deep work']);
    box.write({ [`${TREE}/my lib/f.txt`]: 'unsaved' });
    expect(await call('worktree_merge', X)).toMatchObject(refused(/uncommitted changes: my lib\/f\.txt/));
    expect(await call('worktree_remove', FORCE)).toMatchObject(refused(/inside a submodule.*my lib\/f\.txt/));
    commitIn(box, `${TREE}/my lib`, {});
    const saved = (await call('worktree_remove', FORCE)).text.match(/saved under (\S+)\./)[1];
    expect(box.git('-C', 'my lib', 'show', `${box.git('rev-parse', `${saved}:my lib`)}:f.txt`)).toBe('unsaved');
  });

  test('with local edits are not replaced by a file of the branch', async () => {
    const box = withSubmodules();
    const { call } = await withWorktree(box);
    box.git('-C', TREE, 'rm', '--force', 'my lib');
    commitIn(box, TREE, { 'my lib': 'a file now' });
    box.write({ 'my lib/f.txt': 'mine' });
    expect(await call('worktree_merge', X)).toMatchObject(refused(/outside git: my lib/));
    expect(box.read('my lib/f.txt')).toBe('mine');
  });

  test("that the checkout has, but not at the branch's commit, are left empty and not half made", async () => {
    const box = withSubmodules();
    box.git('update-index', '--cacheinfo', `160000,${commitIn(box, '../lib', { 'f.txt': 'newer' })},my lib`);
    box.git('commit', '--message', 'Pulled');
    const { created } = await withWorktree(box);
    expect(created.text).toMatch(/submodules are empty.*: my lib\./);
    box.git('-C', TREE, ...UPDATE);
    expect(bothIn(box, TREE)).toEqual(['newer', 'one']);
  });

  test('can be the project themselves', async () => {
    const box = withSubmodules();
    box.git('-C', 'my lib', 'switch', '--create', 'topic');
    const { call } = await serve(box, { CLAUDE_PROJECT_DIR: box.path('my lib') });
    await call('worktree_create', X);
    commitIn(box, `my lib/${TREE}`, { 'f.txt': 'two' });
    await call('worktree_merge', X);
    expect([box.read('my lib/f.txt'), box.git('-C', 'my lib', 'diff', 'HEAD')]).toEqual(['two', '']);
  });
});

describe('a merge', () => {
  test.each(['a fast-forward', 'a true merge'])('that is %s overwrites nothing that is ignored', async (kind) => {
    const box = project({ '.gitignore': 'local*', 'was-folder/a': '', 'was-clean/a': '', 'was-file': '' });
    const { call } = await withWorktree(box);
    box.git('-C', TREE, 'rm', '-r', '.gitignore', 'was-folder', 'was-clean', 'was-file');
    const theirs = ['local.json', 'local-folder', 'local-file/inner', 'was-folder', 'was-clean', 'was-file/inner'];
    commitIn(box, TREE, Object.fromEntries(theirs.map((file) => [file, 'theirs'])));
    if (kind === 'a true merge') commitIn(box, '.', { other: '' });
    const mine = ['local.json', 'local-folder/inner', 'local-file', 'was-folder/local.db'];
    box.write(Object.fromEntries(mine.map((file) => [file, 'mine'])));
    expect(await call('worktree_merge', X)).toMatchObject(
      refused(/outside git: local-file, local-folder, local\.json, was-folder\. /),
    );
    expect(mine.map(box.read)).toEqual(mine.map(() => 'mine'));
    for (const file of mine) rmSync(box.path(file));
    expect(await call('worktree_merge', X)).toMatchObject(answered(/^Merged/));
    expect(theirs.map(box.read)).toEqual(theirs.map(() => 'theirs'));
  });

  test("leaves the user's staged and unstaged changes alone, whatever the hooks and the settings do", async () => {
    const box = project({ a: 'one', b: 'one', c: 'one' });
    const { call } = await withWorktree(box);
    commitIn(box, TREE, { a: 'two' });
    commitIn(box, '.', { other: '' });
    box.git('tag', 'main', 'HEAD~');
    box.write({ b: 'staged' });
    box.git('add', 'b');
    box.write({ b: 'edited again', c: 'edited', '.git/info/exclude': '.hooks' });
    box.git('config', 'core.hooksPath', '.hooks');
    box.git('config', 'merge.autoStash', 'true');
    box.git('config', 'branch.main.mergeOptions', '--squash');
    script(box, '.hooks/pre-merge-commit', 'echo formatted > c; git add --all; echo Lint failed; exit 1');
    script(box, '.hooks/post-merge', 'echo "$PWD" >> "$HOME/merged"');
    const before = stateOf(box);
    expect(await call('worktree_merge', X)).toMatchObject(refused(/as they were.*Lint failed/s));
    expect(stateOf(box)).toEqual(before);
    rmSync(box.path('.hooks/pre-merge-commit'));
    expect(await call('worktree_merge', X)).toMatchObject(answered(/^Merged/));
    expect(stateOf(box).slice(1, 4)).toEqual(before.slice(1, 4));
    expect([box.read('a'), box.git('log', '-1', '--format=%s'), box.read(`${box.home}/merged`)]).toEqual([
      'two',
      "Merge branch 'sisyphus/x' into main",
      `${box.root}\n`,
    ]);
  });

  test('waits for a rebase of the branch that it goes into', async () => {
    const box = project({ a: 'one' });
    commitIn(box, '.', { a: 'two' });
    const { call } = await withWorktree(box);
    commitIn(box, TREE, { b: '' });
    expect(() => box.git('rebase', '--exec', 'false', 'HEAD~')).toThrow();
    expect(await call('worktree_merge', X)).toMatchObject(refused(/main is being rebased/));
  });

  test('takes commits that were made without the index', async () => {
    const box = project({ a: 'one' });
    const { call } = await withWorktree(box);
    commitIn(box, TREE, { a: 'two', b: 'new' });
    box.git('-C', TREE, 'read-tree', 'HEAD~');
    expect(await call('worktree_merge', X)).toMatchObject(answered(/^Merged/));
    expect(await call('worktree_remove', X)).toMatchObject(answered(/^Removed[^\n]*$/));
  });

  const FILTERS = {
    autocrlf: (box) => box.git('config', 'core.autocrlf', 'true'),
    LFS: (box) => {
      box.git('lfs', 'install');
      box.git('lfs', 'track', '*.txt');
    },
  };
  test.for(Object.keys(FILTERS))('follows complete and commit under %s', async (filter, { skip }) => {
    if (filter === 'LFS' && !which('git-lfs')) skip('git-lfs is not installed');
    const box = project({ [PLAN]: planOf(['grep two a.txt']) });
    FILTERS[filter](box);
    commitIn(box, '.', { 'a.txt': 'one\r\n' });
    const { call } = await withWorktree(box, { ...X, plan_name: 'job' });
    await call('boulder_init', { plan_name: 'job' });
    box.write(under(TREE, { 'a.txt': 'two\r\n', 'new.txt': 'new\r\n' }));
    await call('boulder_update', { task: '1', status: 'done' });
    await call('boulder_complete');
    commitIn(box, TREE, {});
    commitIn(box, '.', { other: '' });
    expect(await call('worktree_merge', X)).toMatchObject(answered(/^Merged/));
    expect(await call('worktree_remove', X)).toMatchObject(answered(/^Removed/));
    expect([box.read('a.txt'), box.read('new.txt')]).toEqual(['two\r\n', 'new\r\n']);
  });
});

describe('a new worktree', () => {
  test('is kept as ours when its hook fails, and what the hook wrote is not taken for work', async () => {
    const box = project({ a: '' });
    script(box, '.git/hooks/post-checkout', 'echo 1 > stamp; echo 1 > a; echo No licence server; exit 3');
    const { call, created } = await withWorktree(box);
    expect(created.text).toMatch(/post-checkout hook failed.*No licence server/s);
    box.write({ [`${TREE}/stamp`]: 'edited' });
    expect(await call('worktree_remove', X)).toMatchObject(refused(/uncommitted: stamp\n/));
    box.write({ [`${TREE}/stamp`]: '1\n' });
    expect(await call('worktree_remove', X)).toMatchObject(answered(/^Removed/));
  });

  test('is as sparse as its checkout and says so, and a merge keeps that checkout sparse', async () => {
    const box = project({ 'in/a': 'one', 'out/b': 'one' });
    makeSparse(box, '.');
    const { call, created } = await withWorktree(box);
    expect(created.text.includes('sparse checkout')).toBe(!box.has(`${TREE}/out/b`));
    commitIn(box, TREE, { 'in/a': 'two' });
    commitIn(box, '.', { other: '' });
    expect(await call('worktree_merge', X)).toMatchObject(answered(/^Merged/));
    expect([box.read('in/a'), box.has('out'), box.git('show', 'main:out/b')]).toEqual(['two', false, 'one']);
  });

  test('whose making was cut off before it had a branch is made again', async () => {
    const box = project({ a: 'one' });
    const { call } = await withWorktree(box);
    box.git('worktree', 'remove', TREE);
    box.git('branch', '-D', 'sisyphus/x');
    expect(await call('worktree_create', X)).toMatchObject(answered(/starts again/));
    expect(box.read(`${TREE}/a`)).toBe('one');
  });

  test('leaves nothing behind when a filter fails', async () => {
    const box = project({ a: 'one', '.gitattributes': 'a filter=broken' });
    for (const [key, value] of Object.entries({ clean: 'cat', smudge: 'false', required: 'true' }))
      box.git('config', `filter.broken.${key}`, value);
    const { call } = await serve(box);
    expect(await call('worktree_create', X)).toMatchObject(refused(/filter/));
    expect([box.git('branch'), box.has(TREE), (await call('worktree_list')).text]).toEqual([
      '* main',
      false,
      expect.stringContaining('no worktrees'),
    ]);
  });

  test.each([
    ['the set-up', APPROVE],
    ['hand', {}],
  ])('can be removed after an install by %s that made a lock file', async (by, env) => {
    const box = project({
      'package.json': '{"dependencies": {"dep": "file:dep"}}',
      'dep/package.json': '{"name": "dep", "version": "1.0.0"}',
      '.npmrc': 'offline=true\naudit=false',
    });
    const { call } = await serve(box, env);
    await call('worktree_create', X);
    if (by === 'hand') box.write(under(TREE, { 'package-lock.json': '{}', 'node_modules/dep/index.js': '' }));
    expect(await call('worktree_remove', X)).toMatchObject(answered(/^Removed.*moved to .*: package-lock\.json\.$/s));
  });
});

describe('a removal', () => {
  test('saves what was only staged, what git overlooks, and what lies outside a sparse checkout', async () => {
    const box = project({ 'in/a': 'one', 'in/quiet': 'one', 'out/b': 'one' });
    const { call } = await withWorktree(box);
    makeSparse(box, TREE);
    box.git('-C', TREE, 'update-index', '--assume-unchanged', 'in/quiet');
    box.write(under(TREE, { 'in/a': 'staged' }));
    box.git('-C', TREE, 'add', 'in/a');
    box.write(under(TREE, { 'in/a': 'edited', 'in/quiet': 'hidden', 'out/new': 'new' }));
    const saved = (await call('worktree_remove', FORCE)).text.match(/saved under (\S+)\./)[1];
    expect([':in/a', '~:in/a', ':in/quiet', ':out/new', ':out/b'].map((path) => box.git('show', saved + path))).toEqual(
      ['edited', 'staged', 'hidden', 'new', 'one'],
    );
  });

  test('keeps ignored files in new folders, in source folders with a misleading name, and repositories', async () => {
    const box = project({ '.gitignore': '*.db\nvendor/\ndist/*', 'src/build/a.ts': '' });
    const { call } = await withWorktree(box);
    box.write(under(TREE, { 'new/a.txt': '', 'new/a.db': '', 'src/build/b.db': '', 'dist/a.js': '' }));
    box.git('init', `${TREE}/vendor/fork`);
    box.git('worktree', 'lock', TREE);
    expect(await call('worktree_remove', FORCE)).toMatchObject(refused(/locked.*worktree unlock/));
    box.git('worktree', 'unlock', TREE);
    expect((await call('worktree_remove', FORCE)).text).toMatch(
      /moved to .*: new\/a\.db, src\/build\/b\.db, vendor\/\.$/,
    );
  });
});
