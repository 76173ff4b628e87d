import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { Sandbox } from '../../harness/sandbox.ts';
import { startServer } from '../../harness/server.ts';
import { APPROVE, callAs, flat, PLAN, planOf, project, serve, type } from '../support/world.ts';

const WORKER = { agent_id: 'a', agent_type: 'sisyphus:sisyphus-junior' };
const ANSWERS = { s: 'silent', d: 'deny', a: 'ask' };
const rowsOf = (table) => Object.entries(table).flatMap(([answers, all]) => all.map((command) => [command, answers]));

const ask = async (server, command, who) =>
  flat(await server.hook({ tool_name: 'Bash', tool_input: { command }, tool_use_id: 'call', ...who }));

/** One sandbox and server for a whole table. */
function shared(prepare) {
  const world = {};
  beforeAll(async () => {
    world.box = new Sandbox({
      [PLAN]: planOf(['true']),
      'a.txt': '',
      'mine.txt': '',
      'both.txt': '',
      'gone.txt': '',
      'src/b.txt': '',
      '.gitignore': '.env\n*.db',
    });
    world.server = await startServer(world.box, APPROVE);
    await prepare(world.box, world.server);
  });
  afterAll(async () => {
    await world.server.close();
    world.box.remove();
  });
  return world;
}

describe('in a worktree run', () => {
  const world = shared(async (box, server) => {
    box.git('init', '../scratch');
    box.git('init', `${box.home}/other`);
    box.git('config', 'alias.co', 'checkout');
    box.git('config', 'alias.st', 'status --short');
    box.git('config', 'alias.loop', 'loop');
    box.git('config', '--global', 'alias.undo', '!f() { git stash "$1"; }; f');
    await callAs(server, 'boulder_init', { plan_name: 'job' });
    await callAs(server, 'worktree_create', { plan_name: 'job' });
    box.git('init', '.sisyphus/worktrees/job/inner');
    box.git('switch', '--create', 'feature');
    box.git('commit', '--allow-empty', '--message', 'Unpushed');
    box.git('switch', '--create', 'topic');
    // With a fixed date, a slow machine cannot part the making of the branch from the switch to it.
    execFileSync('git', ['switch', '--quiet', '--create', 'trial'], {
      cwd: box.path(W),
      env: { ...box.env, GIT_COMMITTER_DATE: '1700000000 +0000' },
    });
    box.write({ 'mine.txt': 'edited' });
  });
  const W = '.sisyphus/worktrees/job';

  /** A letter for a worker, then one for the orchestrator. Both start in the main checkout. */
  const TABLE = {
    ss: [
      'git status; git log -3; git st; git stash list; git fetch origin; git lfs ls-files',
      `cd ${W} && git add -A && git commit -m 'git stash pop'`,
      `git -C ${W} commit --amend -am x`,
      `cd ${W}/src; git -C .. merge main; git rebase main; git checkout -b side main; git switch --detach main`,
      `cd "$(git -C ${W}/src rev-parse --show-toplevel)" && git add .`,
      `git --git-dir=.git/worktrees/job --work-tree=${W} add -A`,
      `export GIT_DIR="$PWD/.git"; unset GIT_DIR; cd ${W} && git commit -am x`,
      `cd ${W}/inner && git checkout main`,
      `cd ${W} && git checkout sisyphus/job && git rebase feature trial && git reset --soft HEAD~`,
      `cd ${W} && git switch --detach feature; git branch -c feature copy; git merge --autostash feature`,
      'git stash --help; git reset -h; git bisect log',
      'git branch backup; git tag v1',
      'cd ../scratch && git stash pop; git reset --hard; git branch -D main; git clean -fdx; git config user.name x',
      'd=$(mktemp -d); cd "$d"; git init; git commit --allow-empty -m x; git stash; git co .',
      'git clone . /tmp/omc-no-such-copy\ncd /tmp/omc-no-such-copy\ngit reset --hard HEAD~',
    ],
    da: [
      'git add -A && git commit -m x',
      'git commit -am x',
      'git stash pop',
      'git co -- a.txt',
      `cd ${W} && git -C ../../.. reset --hard`,
      `(cd ${W}); git clean -fd`,
      `cd ${W}/missing; git add .`,
      `cd ${W} && git branch -f main HEAD`,
      `cd ${W} && git update-ref refs/heads/topic HEAD`,
      `cd ${W} && git checkout -B main`,
      `cd ${W} && git branch -d main`,
      `cd ${W} && git branch -d feature`,
      'git submodule foreach git reset --hard',
      'git -C ~/other reset --hard',
      'git --git-dir=../scratch/.git checkout -f',
      'git worktree add /tmp/omc-no-such-tree && cd /tmp/omc-no-such-tree && git stash pop',
    ],
    ds: [
      'git switch main',
      'git pull',
      'git merge sisyphus/job',
      'git loop',
      'git -c alias.up=pull up',
      `cd ${W} && git --git-dir="$CLAUDE_PROJECT_DIR/.git" commit -m x`,
      `cd ${W} && git --work-tree ../../.. add -A`,
      `cd ${W} && GIT_DIR=../../../.git git commit -m x`,
      `cd ${W} && env GIT_INDEX_FILE=../../../.git/index git add a.txt`,
      `cd ${W} && export GIT_WORK_TREE="$CLAUDE_PROJECT_DIR" && sh -c 'git add .'`,
      `cd ${W} && git push . HEAD:main`,
      `cd ${W} && git fetch origin main:main`,
      `cd ${W} && git co main`,
      `cd ${W} && git checkout feature && git reset --soft HEAD~1`,
      `cd ${W} && git rebase main feature`,
      `cd ${W} && git rebase --root feature`,
      'cd "$SOMEWHERE" && git commit -m x',
    ],
    aa: [
      ...[
        'stash',
        'stash pop',
        'stash apply',
        'stash drop',
        'stash clear',
        'undo pop',
        'branch -D old',
        'branch -f old',
        'tag -d v1',
        'update-ref -d refs/sisyphus/saved/x',
        'update-ref refs/heads/old HEAD',
        'worktree remove ../other',
        'worktree prune',
        'gc --prune=now',
        'config user.email x@example.invalid',
        'merge --abort',
        'rebase --update-refs main',
        'checkout $WHAT',
        'submodule deinit -f --all',
        "submodule foreach --recursive 'git clean -fdx'",
      ].map((rest) => `git -C ${W} ${rest}`),
      'cd ../scratch && git push --force origin main',
      'cd ../scratch && git config --global user.name x',
    ],
    as: [`git -C ${W} rebase main "$BRANCH"`],
    dd: ['rm -rf .git', `rm ${W}/.git`],
  };

  test.each(rowsOf(TABLE))('%j: %s', async (command, answers) => {
    const replies = [await ask(world.server, command, WORKER), await ask(world.server, command, {})];
    expect(replies.map(({ decision }) => decision)).toEqual([...answers].map((letter) => ANSWERS[letter]));
  });

  test('a denial names the folder to use, and a question says what is at stake', async () => {
    const { box, server } = world;
    expect((await ask(server, 'git commit -am x', WORKER)).reason).toContain(`git -C '${box.path(W)}'`);
    expect((await ask(server, 'git commit -am x', {})).reason).toContain('your own uncommitted changes: mine.txt');
    expect((await ask(server, `git -C ${W} stash pop`, WORKER)).reason).toContain('share one stash');
  });

  test('an adviser may use an alias that only reads', async () => {
    const oracle = { agent_id: 'b', agent_type: 'sisyphus:oracle' };
    const replies = await Promise.all(
      ['git st', 'git co x', 'git undo list'].map((each) => ask(world.server, each, oracle)),
    );
    expect(replies.map(({ decision }) => decision)).toEqual(['silent', 'deny', 'deny']);
  });
});

describe("in a run in the user's checkout, which had uncommitted changes", () => {
  const world = shared(async (box, server) => {
    box.write({ 'mine.txt': 'staged', 'both.txt': 'mine', 'notes/new.txt': '', '.env': '', 'mine.db': '' });
    box.git('add', 'mine.txt');
    rmSync(box.path('gone.txt'));
    await callAs(server, 'boulder_init', { plan_name: 'job' });
    box.write({ 'a.txt': 'work', 'src/b.txt': 'work', 'both.txt': 'mine, and work', '.env': 'A=1' });
    box.write({ 'mine.db': 'rows', 'work.db': '' });
  });

  const TABLE = {
    ss: [
      'git add a.txt src && git commit -m "all of it" -- a.txt src',
      'cd src && git add . && git commit -qm x .',
      'git restore --staged a.txt; git reset HEAD a.txt; git add -n .; git checkout -b topic',
      'git add -f work.db; git update-index --refresh; git rm --cached a.txt; git pull --rebase=false',
      'git submodule update --init --recursive',
    ],
    da: [
      'git add -A && git commit -m x',
      'git add .',
      'git add "*.txt"',
      'cd src && git add -u',
      'git add notes',
      'git add both.txt',
      'git add gone.txt',
      'git add $FILES',
      'git commit -am x',
      'git add a.txt && git commit -m x',
      'git reset',
      'git rm -r --cached .',
      'git update-index --add notes/new.txt',
      'git read-tree HEAD',
      'git diff | git apply --cached',
      'git merge --autostash other',
      'git pull --autostash',
      'git add -f .env',
      'git add --force mine.db',
    ],
    as: ['git switch other', 'git rebase main', 'git commit --amend --no-edit a.txt'],
    aa: ['git stash pop', 'git branch -d old'],
    ad: ['git diff | git apply -R'],
    dd: ['git mv mine.txt other.txt'],
  };

  test.each(rowsOf(TABLE))('%j: %s', async (command, answers) => {
    const replies = [await ask(world.server, command, WORKER), await ask(world.server, command, {})];
    expect(replies.map(({ decision }) => decision)).toEqual([...answers].map((letter) => ANSWERS[letter]));
  });

  test("the denial names the user's files, and none of the run's", async () => {
    expect((await ask(world.server, 'git add -A', WORKER)).reason).toContain(
      'changes: both.txt, gone.txt, mine.txt, notes/new.txt. ',
    );
  });
});

test('a worker may commit everything where the user had nothing uncommitted', async () => {
  const box = project({ [PLAN]: planOf(['true']), 'a.txt': '' });
  const server = await serve(box);
  await callAs(server, 'boulder_init', { plan_name: 'job' });
  box.write({ 'a.txt': 'work', 'new.txt': '' });
  expect((await ask(server, 'git add -A && git commit -m x', WORKER)).decision).toBe('silent');
});

test.each([
  ['was paused', (box) => type(box, '/stop-work')],
  ['had lost its session', () => {}],
])("what changed while the run %s is the user's, apart from a task's files", async (_, stop) => {
  const box = project({ [PLAN]: planOf(['true', 'true']), 'a.txt': '', 'mine.txt': '', 'gone.txt': '' });
  const server = await serve(box);
  await callAs(server, 'boulder_init', { plan_name: 'job' });
  box.write({ 'a.txt': 'work' });
  await callAs(server, 'boulder_update', { task: '1', status: 'done' });
  await stop(box);
  box.write({ 'mine.txt': 'mine', 'private.txt': '' });
  rmSync(box.path('gone.txt'));
  const denial = async () => (await ask(server, 'git add -A', { ...WORKER, session_id: 'two' })).reason;
  await type(box, '/start-work job', 'two');
  box.write({ 'mine.txt': 'mine, and work', 'new.txt': '' });
  expect(await denial()).toContain('changes: gone.txt, mine.txt, private.txt. ');
  rmSync(box.path('new.txt'));
  await type(box, '/stop-work', 'two');
  await type(box, '/start-work job', 'two');
  expect(await denial()).toContain('changes: gone.txt, mine.txt, private.txt. ');
});

test("rewriting is asked about once the plugin's worktree is on a branch of the user's", async () => {
  const box = project({ [PLAN]: planOf(['true']) });
  box.git('switch', '--create', 'feature');
  box.git('commit', '--allow-empty', '--message', 'Unpushed');
  box.git('switch', 'main');
  const server = await serve(box);
  await callAs(server, 'boulder_init', { plan_name: 'job' });
  await callAs(server, 'worktree_create', { plan_name: 'job' });
  box.git('-C', '.sisyphus/worktrees/job', 'switch', 'feature');
  expect((await ask(server, 'git -C .sisyphus/worktrees/job commit --amend', WORKER)).decision).toBe('ask');
});

test('updating submodules is asked about only if one would leave commits that were never pushed', async () => {
  const box = project({ [PLAN]: planOf(['true']) });
  box.git('init', '../lib');
  for (const message of ['One', 'Two']) box.git('-C', '../lib', 'commit', '--allow-empty', '--message', message);
  for (const name of ['my lib', 'other'])
    box.git('-c', 'protocol.file.allow=always', 'submodule', 'add', box.path('../lib'), name);
  box.commit('Add them');
  box.git('-C', 'my lib', 'switch', '--detach', 'HEAD~');
  const server = await serve(box);
  await callAs(server, 'boulder_init', { plan_name: 'job' });
  const update = async (rest) => (await ask(server, `git submodule update ${rest}`, WORKER)).decision;
  expect(await update('--init --recursive')).toBe('silent');
  box.git('-C', 'my lib', 'commit', '--allow-empty', '--message', 'Mine');
  expect([await update('--init --depth 1'), await update('other')]).toEqual(['ask', 'silent']);
});

test("before there is a plan, a file that no agent wrote is the user's", async () => {
  const box = project();
  box.write({ 'mine.txt': '' });
  await type(box, 'ulw fix it');
  const server = await serve(box);
  await server.edit('work.txt', '', WORKER);
  expect((await ask(server, 'git add -A', WORKER)).reason).toContain('changes: mine.txt. ');
});
