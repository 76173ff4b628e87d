import { chmodSync, readlinkSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { changesBetween, diffBetween, withFilesFrom } from '../../core/checkpoints/changes.ts';
import { keepTrees } from '../../core/checkpoints/keep.ts';
import { snapshot } from '../../core/checkpoints/snapshot.ts';
import { takeBack } from '../../core/checkpoints/take-back.ts';
import { which } from '../../core/system/which.ts';
import { change, committed, livingIn } from '../support/proofs.ts';
import { contents, project } from '../support/world.ts';

const start = (files = { a: 'a\n', 'd/b': 'b\n' }) => livingIn(committed(files));
const filesOf = (box, tree) =>
  Object.fromEntries(
    box
      .git('ls-tree', '-rz', '--name-only', tree)
      .split('\0')
      .filter(Boolean)
      .map((path) => [path, box.git('cat-file', 'blob', `${tree}:${path}`)]),
  );
const gitState = (box) => Object.entries(contents(box.path('.git'))).filter(([path]) => !/^(objects|lfs)\//.test(path));
const attempt = (job) => {
  try {
    job();
  } catch {
    // A merge that conflicts exits with 1.
  }
};

describe('a snapshot', () => {
  const [A, B] = [{ a: 'a' }, { 'd/b': 'b' }];
  // biome-ignore format: one row a line
  test.each([
    ['untracked, ignored and state files', (box) => change(box, { n: 'n', '.gitignore': 'i', i: '', '.sisyphus/x': '', '.omo/x': '' }), { ...A, ...B, n: 'n', '.gitignore': 'i' }],
    ['a committed plan', (box) => [change(box, { '.sisyphus/plans/p.md': '' }), box.commit('Plan')], { ...A, ...B }],
    ['what is staged and then edited', (box) => [change(box, { a: '1' }), box.git('add', 'a'), change(box, { a: '2' })], { a: '2', ...B }],
    ['a file that is only intended', (box) => [change(box, { n: 'n' }), box.git('add', '-N', 'n')], { ...A, ...B, n: 'n' }],
    ['a file and a folder that swap kinds', (box) => change(box, { a: null, 'a/x': 'x', d: 'd' }), { 'a/x': 'x', d: 'd' }],
    ['a folder that became a link', (box) => change(box, { 'e/b': 'b\n', d: { link: 'e' } }), { ...A, 'e/b': 'b', d: 'e' }],
    ['assume-unchanged', (box) => [box.git('update-index', '--assume-unchanged', 'a', 'd/b'), change(box, { a: '2', d: null })], { a: '2' }],
    ['skip-worktree', (box) => [box.git('update-index', '--skip-worktree', 'a'), change(box, { a: '2' })], { a: '2', ...B }],
    ['a sparse checkout', (box) => [box.git('sparse-checkout', 'set', '--sparse-index', 'x'), change(box, { 'y/n': 'n' })], { ...A, ...B, 'y/n': 'n' }],
    ['a split index', (box) => [box.git('update-index', '--split-index'), change(box, { a: '2' })], { a: '2', ...B }],
    ['autocrlf and safecrlf', (box) => [box.git('config', 'core.autocrlf', 'true'), box.git('config', 'core.safecrlf', 'true'), change(box, { a: '1\r\n2\n' })], { a: '1\n2', ...B }],
    ['a nested repository with no commit', (box) => [change(box, { 'n/x': 'x' }), box.git('-C', 'n', 'init')], { ...A, ...B, 'n/x': 'x' }],
    ['a worktree inside the checkout', (box) => box.git('worktree', 'add', 'w'), { ...A, ...B }],
    ['odd names', (box) => change(box, { '-é "*\n': 'x', ':(top)': 'y' }), { ...A, ...B, '-é "*\n': 'x', ':(top)': 'y' }],
    ['a lock left by a killed git', (box) => change(box, { '.git/index.lock': '', a: '2' }), { a: '2', ...B }],
    ['hooks', (box) => change(box, { '.git/hooks/post-index-change': '#!/bin/sh\ntouch .git/ran', a: '2' }), { a: '2', ...B }],
  ])('takes in %s, and changes nothing of git', async (_, arrange, expected) => {
    const box = start();
    arrange(box);
    const before = gitState(box);
    const [tree, again] = await Promise.all([snapshot(box.root), snapshot(box.root)]);
    expect(filesOf(box, tree)).toEqual(expected);
    expect(again).toBe(tree);
    expect(gitState(box)).toEqual(before);
  });

  test('has a conflicted file as it stands', async () => {
    const box = start();
    for (const side of ['other', 'main']) {
      box.git('checkout', '-B', side, side === 'main' ? 'HEAD~' : 'HEAD');
      change(box, { a: side });
      box.commit(side);
    }
    attempt(() => box.git('merge', 'other'));
    expect(filesOf(box, await snapshot(box.root)).a).toContain('<<<<<<<');
    expect(box.git('status', '--short')).toBe('UU a');
  });

  test('sees an edit that keeps the size, made in the second in which the index was written', async () => {
    const box = start();
    box.git('config', 'core.trustctime', 'false');
    const backdate = (file) => utimesSync(box.path(file), 1e9, 1e9);
    backdate('a');
    box.git('add', 'a');
    writeFileSync(box.path('a'), 'z\n');
    for (const file of ['a', '.git/index']) backdate(file);
    expect(filesOf(box, await snapshot(box.root)).a).toBe('z');
  });

  test('takes a name that is not UTF-8', async ({ skip }) => {
    skip(process.platform !== 'linux', 'only Linux allows such names');
    const box = start();
    writeFileSync(Buffer.concat([Buffer.from(`${box.root}/`), Buffer.from([0xe9])]), 'x');
    expect(box.git('ls-tree', '--name-only', await snapshot(box.root))).toContain('\\351');
  });

  test('works with no commit, and is undefined with no git', async () => {
    const box = livingIn(project({ a: 'a' }, 'empty'));
    expect(filesOf(box, await snapshot(box.root))).toEqual({ a: 'a' });
    expect(await snapshot(project({}, 'none').root)).toBeUndefined();
  });
});

test('kept trees survive gc, unseen in the log, until they are let go', async () => {
  const box = start();
  const treeWith = (text) => [change(box, { a: text }), snapshot(box.root)][1];
  const [one, two] = [await treeWith('1'), await treeWith('2')];
  const plan = '..a b~^:?*[.lock';
  const survivors = () => {
    box.git('gc', '--quiet', '--prune=now');
    return [one, two].filter((tree) => box.git('cat-file', '--batch-all-objects', '--batch-check').includes(tree));
  };
  await keepTrees(box.root, plan, [one, two, one, 'f'.repeat(40)]);
  expect(survivors()).toEqual([one, two]);
  expect(box.git('log', '--all', '--format=%s')).toBe('Base\nStart');
  await keepTrees(box.root, plan, [two]);
  expect(survivors()).toEqual([two]);
  await keepTrees(box.root, plan, []);
  expect(box.git('for-each-ref', 'refs/sisyphus')).toBe('');
});

test("changes and diffs ignore the user's diff settings, and take paths literally", async () => {
  const box = start({ a: 'a\n', '*': '1\n', gone: '', '.gitattributes': '* diff=odd' });
  const settings = {
    'diff.odd.command': 'false',
    'diff.odd.textconv': 'false',
    'diff.noprefix': 'true',
    'color.ui': 'always',
  };
  for (const setting of Object.entries(settings)) box.git('config', ...setting);
  const from = await snapshot(box.root);
  change(box, { a: 'b\n', '*': '2\n', gone: null, made: '' });
  const to = await snapshot(box.root);
  expect((await changesBetween(box.root, from, to)).map(({ path, status }) => `${status} ${path}`)).toEqual([
    'changed *',
    'changed a',
    'deleted gone',
    'added made',
  ]);
  expect(await diffBetween(box.root, from, to, ['*'])).toMatch(/^diff[^@]*\+\+\+ b\/\*\n@@ -1 \+1 @@\n-1\n\+2\n$/);
  expect(await diffBetween(box.root, from, to, [])).toBe('');
  const mixed = await withFilesFrom(box.root, to, from, ['a', 'gone', 'made']);
  expect(await changesBetween(box.root, from, mixed)).toEqual([{ path: '*', status: 'changed' }]);
});

describe('taking a change back', () => {
  async function made(box, work) {
    const before = await snapshot(box.root);
    typeof work === 'function' ? work() : change(box, work);
    return { before, after: await snapshot(box.root) };
  }

  test('restores every kind of file, keeps later edits and the index, and saves what it removes', async () => {
    const binary = Buffer.from([0, 1, 255]);
    const box = start({
      text: '1\n2\n3\n4\n5\n',
      binary,
      run: 'x',
      link: { link: 'text' },
      gone: 'g',
      swap: 's',
      other: 'o',
    });
    const work = await made(box, () => {
      change(box, { text: 'one\n2\n3\n4\n5\n', binary: Buffer.from([0]), link: { link: 'run' }, gone: null });
      change(box, { 'new/deep/file': 'n', swap: null, 'swap/inner': 'i' });
      chmodSync(box.path('run'), 0o755);
    });
    change(box, { text: 'one\n2\n3\n4\nfive\n', other: 'later' });
    chmodSync(box.path('text'), 0o600);
    box.git('add', 'other');
    box.git('update-ref', 'refs/sisyphus/saved/rescued', 'HEAD');
    const [index, latest] = [box.git('ls-files', '--stage'), await snapshot(box.root)];
    const { savedAs } = await takeBack(box.root, work, 'plan: task 1');
    expect(['text', 'gone', 'swap', 'other'].map(box.read)).toEqual(['1\n2\n3\n4\nfive\n', 'g', 's', 'later']);
    expect(box.git('status', '--short')).toBe('M  other\n M text');
    expect([readlinkSync(box.path('link')), box.has('new'), statSync(box.path('text')).mode & 0o777]).toEqual([
      'text',
      false,
      0o600,
    ]);
    expect(box.git('ls-files', '--stage')).toBe(index);
    expect(box.git('rev-parse', savedAs)).toBe(latest);
  });

  test.each([
    ['the same line was edited since', { a: '2\n' }, { a: '3\n' }, ['a']],
    ['an added file was edited since', { n: '1' }, { n: '2' }, ['n']],
    ['an ignored file stands where one would return', { a: null }, { '.git/info/exclude': 'a', a: 'mine' }, ['a']],
    [
      'an ignored file is in the folder that would go',
      { a: null, 'a/x': '' },
      { '.git/info/exclude': 'i', 'a/i': '' },
      ['a'],
    ],
    ['a link stands where a folder would return', { d: null }, { d: { link: '..' } }, ['d/b']],
  ])('changes nothing when %s', async (_, edits, later, conflicts) => {
    const box = start();
    const work = await made(box, { ...edits, harmless: '' });
    change(box, later);
    const state = await snapshot(box.root);
    expect(await takeBack(box.root, work, 'x')).toEqual({ conflicts });
    expect(await snapshot(box.root)).toBe(state);
  });

  test.each(['\n', '\r\n'])('keeps line endings of %j under autocrlf', async (ending) => {
    const box = start();
    box.git('config', 'core.autocrlf', 'true');
    await takeBack(box.root, await made(box, { a: `b${ending}` }), 'x');
    expect(box.read('a')).toBe(`a${ending}`);
  });

  test('reaches into a nested repository', async () => {
    const box = start();
    change(box, { 'n/x': 'old' });
    box.git('-C', 'n', 'init');
    box.commit('Inner', join(box.root, 'n'));
    await takeBack(box.root, await made(box, { 'n/x': 'new' }), 'x');
    expect(box.read('n/x')).toBe('old');
  });

  test('gives a file in LFS its content, not its pointer', async ({ skip }) => {
    skip(!which('git-lfs'), 'needs git-lfs');
    const box = start();
    box.git('lfs', 'install', '--local');
    box.git('lfs', 'track', 'big');
    change(box, { big: 'old' });
    await takeBack(box.root, await made(box, { big: 'new' }), 'x');
    expect(box.read('big')).toBe('old');
  });
});
