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
    box.git('switch', '--create', 'topic');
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
      `cd ${W} && git branch -d main`,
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
        'submodule deinit -f --all',
        "submodule foreach --recursive 'git clean -fdx'",
      ].map((rest) => `git -C ${W} ${rest}`),
      'cd ../scratch && git push --force origin main',
      'cd ../scratch && git config --global user.name x',
    ],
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
    box.write({ 'mine.txt': 'staged', 'both.txt': 'mine', 'notes/new.txt': '' });
    box.git('add', 'mine.txt');
    rmSync(box.path('gone.txt'));
    await callAs(server, 'boulder_init', { plan_name: 'job' });
    box.write({ 'a.txt': 'work', 'src/b.txt': 'work', 'both.txt': 'mine, and work' });
  });

  const TABLE = {
    ss: [
      'git add a.txt src && git commit -m "all of it" -- a.txt src',
      'cd src && git add . && git commit -qm x .',
      'git restore --staged a.txt; git reset HEAD a.txt; git add -n .; git checkout -b topic',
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
    ],
    as: ['git switch other', 'git rebase main', 'git commit --amend --no-edit a.txt'],
    aa: ['git stash pop'],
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

test("before there is a plan, a file that no agent wrote is the user's", async () => {
  const box = project();
  box.write({ 'mine.txt': '' });
  await type(box, 'ulw fix it');
  const server = await serve(box);
  await server.edit('work.txt', '', WORKER);
  expect((await ask(server, 'git add -A', WORKER)).reason).toContain('changes: mine.txt. ');
});
