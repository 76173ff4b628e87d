import { expect, test } from 'vitest';
import { runHost } from '../../harness/host.ts';
import { delegate } from '../../harness/model.ts';
import { plugin } from '../../harness/moves.ts';
import { bash, done, FOREGROUND, failed, init, succeeded, write } from '../support/scenes.ts';
import { APPROVE, PLAN, statuses, withPlan } from '../support/world.ts';

test('a run in a worktree, from its creation to its removal', async () => {
  const box = withPlan(['cat made.txt .env']);
  box.write({ '.env': 'A=1' });
  const tree = box.path('.sisyphus/worktrees/job');
  const script = {
    *lead() {
      yield init();
      yield plugin('worktree_create', { plan_name: 'job' });
      yield delegate('[task 1]', FOREGROUND);
      expect(yield done('1')).toMatchObject(succeeded());
      expect([
        box.has('made.txt'),
        box.read(PLAN).includes('[x]'),
        box.read(`${tree}/${PLAN}`).includes('[x]'),
      ]).toEqual([false, true, false]);
      yield plugin('boulder_complete');
      yield bash(`git -C '${tree}' add -A && git -C '${tree}' commit -m Work`);
      expect(yield plugin('worktree_merge', { name: 'job' })).toMatchObject(succeeded(/Merged/));
      expect(yield plugin('worktree_remove', { name: 'job' })).toMatchObject(succeeded(/Removed/));
    },
    *subagent({ text }) {
      expect(text).toContain(`Work in ${tree}.`);
      expect(yield write(box, 'made.txt')).toMatchObject(failed(/Make the change in .*worktrees\/job/));
      expect(yield bash('touch made.txt')).toMatchObject(failed(/outside this run's folder/));
      expect(yield write(box, `${tree}/made.txt`, 'made')).toMatchObject(succeeded());
    },
  };
  const { dialogs } = await runHost(box, '/start-work', script, { env: APPROVE });
  expect([box.git('ls-files'), box.has(tree), box.git('branch'), dialogs]).toEqual([
    `${PLAN}\nmade.txt`,
    false,
    '* main',
    [],
  ]);
});

test('under claude --worktree, the work and its checks stay there, and the state in the main checkout', async () => {
  const box = withPlan(['cat made.txt']);
  box.trust();
  const made = '.claude/worktrees/side/made.txt';
  const script = {
    *lead() {
      yield init();
      yield delegate('[task 1]', FOREGROUND);
      expect(yield done('1')).toMatchObject(succeeded());
      expect(yield plugin('worktree_list')).toMatchObject(succeeded(/side.*Not made by this plugin/));
      yield plugin('boulder_complete');
    },
    *subagent() {
      expect(yield write(box, made, 'made')).toMatchObject(succeeded());
    },
  };
  await runHost(box, '/start-work', script, { env: APPROVE, args: ['--worktree', 'side'] });
  expect([statuses(box), box.has('made.txt')]).toEqual([['done'], false]);
});

test("a worker's git commands leave the user's edits, branch and stash alone", async () => {
  const box = withPlan(['cat made.txt'], { 'mine.txt': 'one' });
  box.write({ 'mine.txt': 'stashed' });
  box.git('stash');
  box.write({ 'mine.txt': 'edited' });
  const tree = box.path('.sisyphus/worktrees/job');
  const users = () => [box.git('rev-parse', 'main', 'stash'), box.git('diff', 'mine.txt'), box.git('diff', '--cached')];
  const before = users();
  const script = {
    *lead() {
      yield init();
      yield plugin('worktree_create', { plan_name: 'job' });
      yield delegate('[task 1]', FOREGROUND);
    },
    *subagent() {
      yield write(box, `${tree}/made.txt`, 'made');
      expect(yield bash('git add -A && git commit -m Work')).toMatchObject(failed(/git -C .*worktrees\/job/));
      expect(yield bash(`cd '${tree}' && git add -A && git commit -m Work`)).toMatchObject(succeeded());
      expect(yield bash('cd "$(mktemp -d)" && git init -q && git clean -fd')).toMatchObject(succeeded());
      yield bash(`git -C '${tree}' stash pop`);
    },
  };
  const { dialogs } = await runHost(box, '/start-work', script, { env: APPROVE, answer: () => false });
  expect(JSON.stringify(dialogs)).toContain('share one stash');
  expect([dialogs.length, users(), box.git('show', 'sisyphus/job:made.txt')]).toEqual([1, before, 'made']);
});
