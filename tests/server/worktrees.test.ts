import { rmSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { APPROVE, PLAN, planOf, project, serve, statuses } from '../support/world.ts';

const TREE = '.sisyphus/worktrees/x';
const X = { name: 'x' };
const refused = (pattern) => ({ isError: true, text: expect.stringMatching(pattern) });

async function withWorktree(untracked = {}, input = X) {
  const box = project({ 'a.txt': 'one\n', 'b.txt': 'one\n', [PLAN]: planOf(['grep two a.txt']) });
  box.write(untracked);
  const { call } = await serve(box);
  const created = await call('worktree_create', input);
  const commit = (files) => {
    box.write(Object.fromEntries(Object.entries(files).map(([file, content]) => [`${TREE}/${file}`, content])));
    box.commit('Work', box.path(TREE));
  };
  return { box, call, created, commit };
}
const everCommitted = (box) => box.git('log', '--all', '--name-only', '--format=');

describe('worktree_create', () => {
  test('makes the branch, copies local files, and leaves a dirty checkout as it is', async () => {
    const { box, call, created } = await withWorktree({
      'a.txt': 'dirty',
      '.env': 'A=1',
      'packages/web/.env.local': 'B=2',
      '.env.production': 'C=3',
      'node_modules/x/.npmrc': '',
    });
    expect(created.text).toMatch(/branch sisyphus\/x, from main.*Uncommitted changes stay.*a\.txt/s);
    expect(
      ['.env', 'packages/web/.env.local', '.env.production', 'node_modules'].map((file) => box.has(`${TREE}/${file}`)),
    ).toEqual([true, true, false, false]);
    expect([box.read('a.txt'), box.read(`${TREE}/a.txt`), box.git('-C', TREE, 'status', '--porcelain')]).toEqual([
      'dirty',
      'one\n',
      '',
    ]);
    expect((await call('worktree_list')).text).toContain(box.path(TREE));
  });

  test.each([
    ['empty', /no commits yet/],
    ['none', /not a git repository/],
  ])('refuses a repository that is %s', async (repository, pattern) => {
    expect(await (await serve(project({}, repository))).call('worktree_create', X)).toMatchObject(refused(pattern));
  });

  test('refuses a name or a branch that exists', async () => {
    const { box, call } = await withWorktree();
    box.git('branch', 'sisyphus/taken');
    expect(await call('worktree_create', X)).toMatchObject(refused(/"x" exists already/));
    expect(await call('worktree_create', { name: 'taken' })).toMatchObject(refused(/branch sisyphus\/taken exists/));
    expect((await call('worktree_create', { name: '-登录 $(page)' })).isError).toBe(false);
  });

  test('what failed only in a dirty checkout is not excused in the worktree', async () => {
    const box = project({ [PLAN]: planOf(['true'], { Verify: 'grep good a' }), a: 'good' });
    box.write({ a: 'bad' });
    const { call } = await serve(box);
    await call('boulder_init', { plan_name: 'job' });
    await call('worktree_create', { ...X, plan_name: 'job' });
    box.write({ [`${TREE}/a`]: 'bad' });
    await call('boulder_update', { task: '1', status: 'done' });
    expect(await call('boulder_complete')).toMatchObject(refused(/is not complete/));
  });

  test('keeps the worktree when the install fails, and runs nothing unapproved', async () => {
    const box = project({
      'package.json': '{ broken',
      '.sisyphus/config.json': '{"worktrees": {"postCreate": {"customCommands": ["touch made"]}}}',
    });
    expect((await (await serve(box)).call('worktree_create', X)).text).toMatch(
      /worktree is kept.*`npm install` failed.*`touch made` passed/s,
    );
    expect((await (await serve(box, {})).call('worktree_create', { name: 'y' })).text).toContain('not approved');
    expect([box.has(`${TREE}/made`), box.has('.sisyphus/worktrees/y/made')]).toEqual([true, false]);
  });
});

describe('worktree_merge', () => {
  test('takes only work that is committed and verified as it now stands', async () => {
    const { box, call, commit } = await withWorktree({ 'b.txt': 'dirty' }, { ...X, plan_name: 'job' });
    await call('boulder_init', { plan_name: 'job' });
    expect(await call('worktree_merge', X)).toMatchObject(refused(/not complete/));
    box.write({ [`${TREE}/a.txt`]: 'two\n' });
    await call('boulder_update', { task: '1', status: 'done' });
    await call('boulder_complete');
    expect(await call('worktree_merge', X)).toMatchObject(refused(/uncommitted changes: a\.txt/));
    commit({ 'late.txt': '' });
    expect(await call('worktree_merge', X)).toMatchObject(refused(/has changed since/));
    await call('boulder_complete');
    expect((await call('worktree_merge', X)).isError).toBe(false);
    expect([box.read('a.txt'), box.read('b.txt')]).toEqual(['two\n', 'dirty']);
  });

  test.each([
    ['a conflict', true, /These files conflict: a\.txt/],
    ['an uncommitted change in the way', false, /a\.txt/],
  ])('leaves both sides as they were after %s', async (_, committed, pattern) => {
    const { box, call, commit } = await withWorktree();
    commit({ 'a.txt': 'theirs\n' });
    box.write({ 'a.txt': 'ours\n' });
    if (committed) box.commit('Ours');
    box.write({ 'b.txt': 'dirty' });
    const state = () => [
      box.git('show-ref'),
      box.git('status', '--porcelain'),
      box.read('a.txt'),
      box.read('b.txt'),
      box.has('.git/MERGE_HEAD'),
    ];
    const before = state();
    expect(await call('worktree_merge', X)).toMatchObject(refused(pattern));
    expect(state()).toEqual(before);
  });

  test('names the local files that it does not carry, also when there is nothing else', async () => {
    const { box, call, commit } = await withWorktree({ '.env': 'A=1', '.env.example': 'A=', '.nvmrc': '22' });
    commit({ '.env.example': 'B=', '.nvmrc': '24', 'a.txt': 'two\n' });
    box.write({ [`${TREE}/.env.test`]: 'A=2' });
    const named = 'no merge carries that: .env.example, .nvmrc, .env.test. ';
    for (const outcome of [/^Merged/, /nothing to merge/]) {
      const { text } = await call('worktree_merge', X);
      expect([text, text]).toEqual([expect.stringMatching(outcome), expect.stringContaining(named)]);
    }
  });

  test('goes into the branch that it came from, wherever the main checkout now is', async () => {
    const { box, call, commit } = await withWorktree();
    commit({ 'a.txt': 'two\n' });
    box.git('switch', '--create', 'other');
    await call('worktree_merge', X);
    expect([box.git('show', 'main:a.txt'), box.read('a.txt'), box.git('worktree', 'list').split('\n').length]).toEqual([
      'two',
      'one\n',
      2,
    ]);
  });
});

describe('worktree_remove', () => {
  test('lists what would be lost, and with force saves it and says how to get it back', async () => {
    const { box, call, commit } = await withWorktree({ '.env': 'A=1' });
    commit({ 'a.txt': 'two\n' });
    box.write({ [`${TREE}/new file.txt`]: 'untracked', [`${TREE}/.env`]: 'A=changed', [`${TREE}/.env.test`]: 'B=new' });
    expect(await call('worktree_remove', X)).toMatchObject(refused(/1 unmerged commit.*new file\.txt.*\.env/s));
    const { text } = await call('worktree_remove', { ...X, force: true });
    box.git(...text.match(/git (branch .*)/)[1].split(' '));
    expect([box.git('show', 'x-restored:a.txt'), box.git('show', 'x-restored:new file.txt'), box.has(TREE)]).toEqual([
      'two',
      'untracked',
      false,
    ]);
    expect(box.read(`${text.match(/kept in (.*):/)[1]}/.env`)).toBe('A=changed');
    expect(everCommitted(box)).not.toContain('.env');
    expect(box.read('.git/info/exclude')).not.toContain('oh-my-claude');
  });

  test('keeps ignored files that no build would bring back', async () => {
    const { box, call, commit } = await withWorktree({ '.env': 'A=1' });
    commit({ '.gitignore': '*.db\nnode_modules' });
    await call('worktree_merge', X);
    box.write({ [`${TREE}/data/dev.db`]: 'rows', [`${TREE}/node_modules/a/index.js`]: '' });
    const [, folder, listed] = (await call('worktree_remove', X)).text.match(/moved to (.*): (.*)/);
    expect([box.read(`${folder}/data/dev.db`), listed]).toEqual(['rows', 'data/dev.db.']);
  });

  test('takes a folder for build output only at the root or beside a manifest, and names what it deletes', async () => {
    const { box, call, commit } = await withWorktree();
    commit({ '.gitignore': 'build/\nout/\n__pycache__/', 'web/package.json': '{}' });
    await call('worktree_merge', X);
    for (const file of ['src/commands/build/index.ts', 'out/a.csv', 'web/build/a.js', 'lib/__pycache__/a'])
      box.write({ [`${TREE}/${file}`]: 'text' });
    const { text } = await call('worktree_remove', X);
    expect(text).toMatch(/Deleted .*: out\/, web\/build\/, lib\/__pycache__\/\.$/m);
    expect(box.read(`${text.match(/moved to (.*):/)[1]}/src/commands/build/index.ts`)).toBe('text');
  });

  test('is not held up by what the user did to the originals of copies, and keeps a copy that is the last', async () => {
    const { box, call } = await withWorktree({ '.env': 'A=1', '.env.local': 'B=1' });
    box.write({ '.env': 'A=2' });
    rmSync(box.path('.env.local'));
    const [, folder, listed] = (await call('worktree_remove', X)).text.match(/^Removed.*moved to (.*): (.*)/s);
    expect([listed, box.read(`${folder}/.env.local`), box.read('.env')]).toEqual(['.env.local.', 'B=1', 'A=2']);
  });

  test('a copied file that was forced into a commit is neither merged nor saved', async () => {
    const { box, call, commit } = await withWorktree({ '.env': 'A=1' });
    box.git('-C', TREE, 'add', '--force', '.env');
    commit({ 'a.txt': 'two\n' });
    expect(await call('worktree_merge', X)).toMatchObject(refused(/stay out of git: \.env/));
    const { text } = await call('worktree_remove', { ...X, force: true });
    expect(box.git('show', `${text.match(/under (\S+)\./)[1]}:a.txt`)).toBe('two');
    expect(everCommitted(box)).not.toContain('.env');
  });

  test('a worktree deleted by hand is named, can be restored, and keeps its commits', async () => {
    const { box, call, commit } = await withWorktree({}, { ...X, plan_name: 'job' });
    await call('boulder_init', { plan_name: 'job' });
    commit({ 'a.txt': 'two\n' });
    const lose = () => rmSync(box.path(TREE), { recursive: true });
    lose();
    expect((await call('worktree_status')).text).toMatch(/folder is missing.*1 unmerged commit/);
    expect(await call('boulder_update', { task: '1', status: 'done' })).toMatchObject(refused(/is gone/));
    expect((await call('worktree_create', X)).text).toContain('Restored');
    expect((await call('boulder_update', { task: '1', status: 'done' })).isError).toBe(false);
    lose();
    expect(await call('worktree_remove', X)).toMatchObject(refused(/unmerged commit/));
    expect((await call('worktree_remove', { ...X, force: true })).text).toMatch(
      /saved under.*goes on in the main checkout/s,
    );
    expect(await call('boulder_complete')).toMatchObject(refused(/Reopened task 1/));
  });
});

test('started inside one of our worktrees, checks run there and state stays in the main checkout', async () => {
  const { box, commit } = await withWorktree();
  commit({ 'a.txt': 'two\n' });
  const { call } = await serve(box, { ...APPROVE, CLAUDE_PROJECT_DIR: box.path(TREE) });
  await call('boulder_init', { plan_name: 'job' });
  await call('boulder_update', { task: '1', status: 'done' });
  expect([statuses(box), box.git('-C', TREE, 'status', '--porcelain')]).toEqual([['done'], '']);
  expect(await call('worktree_remove', { ...X, force: true })).toMatchObject(refused(/started inside/));
});

test("a run whose worktree was someone else's, and is gone, can go on in the main checkout", async () => {
  const box = project({ [PLAN]: planOf(['true']) });
  box.git('worktree', 'add', '../side');
  await (await serve(box)).call('boulder_init', { plan_name: 'job', cwd: box.path('../side') });
  box.git('worktree', 'remove', '../side');
  const { call } = await serve(box);
  expect((await call('boulder_init', { plan_name: 'job' })).text).toContain('is gone, so it goes on here');
  expect((await call('boulder_update', { task: '1', status: 'done' })).isError).toBe(false);
});
