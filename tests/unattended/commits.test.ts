import { chmodSync, readFileSync, rmSync, utimesSync } from 'node:fs';
import glob from 'fast-glob';
import { expect, test } from 'vitest';
import { runOf } from '../support/calculator.ts';
import { cli, fixture, PLAN, project, statusOf } from '../support/world.ts';
import { commitsOf, WORKTREE } from './support.ts';

/** A session has done the work in the plan's worktree, so `run` has only to commit and close, and starts no agent. */

const inWorktree = (file) => `${WORKTREE}/${file}`;
const finish = (box) => cli(box, ['run', 'job', '--yes']);

async function afterTwoEditsToOneFile() {
  const { box, call, work } = await runOf(['grep -q one log.txt', 'grep -q two log.txt']);
  await call('worktree_create', { plan_name: 'job' });
  await work('1', { [inWorktree('log.txt')]: 'one\n' });
  await work('2', { [inWorktree('log.txt')]: 'one\ntwo\n' });
  return box;
}

test("a session's accepted tasks get a commit each, signed if the user's are, and no hook runs", async () => {
  const box = await afterTwoEditsToOneFile();
  const scripts = {
    '../signer': '#!/bin/sh\ncat >/dev/null\nprintf "\\n[GNUPG:] SIG_CREATED D\\n" >&2\necho a-signature\n',
    '.git/hooks/pre-commit': '#!/bin/sh\nexit 1\n',
  };
  box.write(scripts);
  for (const script of Object.keys(scripts)) chmodSync(box.path(script), 0o755);
  box.git('config', 'gpg.program', box.path('../signer'));
  box.git('config', 'commit.gpgSign', 'true');
  expect(finish(box)).toMatchObject({ code: 0, text: expect.stringContaining('taken over from a Claude session') });
  expect(commitsOf(box).map(({ subject }) => subject)).toEqual(['Step 1', 'Step 2']);
  expect(box.git('show', 'sisyphus/job~:log.txt')).toBe('one');
  expect(box.git('cat-file', 'commit', 'sisyphus/job')).toContain('gpgsig a-signature');
});

test('work that the user has committed is not committed again, nor taken back', async () => {
  const box = await afterTwoEditsToOneFile();
  box.commit('Both, by hand', box.path(WORKTREE));
  box.write({ [inWorktree('log.txt')]: 'one\ntwo\nmine\n' });
  expect(finish(box)).toMatchObject({ code: 0, text: expect.stringContaining("in no task's commit: log.txt") });
  expect(commitsOf(box)).toMatchObject([{ subject: 'Both, by hand' }, { files: ['log.txt'] }]);
  expect(box.git('show', 'sisyphus/job:log.txt')).toBe('one\ntwo\nmine');
});

test('the branch of a complete run has the files as they were verified, without local files or by-products', async () => {
  const { box, call, work } = await runOf(['cat 1.txt', 'cat 2.txt'], {
    files: { '.gitignore': '.env\n', '.env': 'KEY=1\n' },
    configuration: { Verify: 'test ! -e 2.txt || echo formatted > 1.txt' },
  });
  await call('worktree_create', { plan_name: 'job' });
  await work('1', { [inWorktree('1.txt')]: 'made\n' });
  const byHand = ['2.txt', '.env', 'node_modules/a/index.js', 'yarn.lock', '__pycache__/a.pyc', '.sisyphus/note.md'];
  box.write(Object.fromEntries(byHand.map((file) => [inWorktree(file), 'by hand\n'])));
  box.write({ [PLAN]: box.read(PLAN).replace('[ ] 2.', '[x] 2.') });
  const { code, text } = finish(box);
  expect(code, text).toBe(0);
  expect(commitsOf(box)).toMatchObject([
    { subject: 'Step 1', files: ['1.txt'] },
    { body: expect.stringMatching(/in no task's commit.*- 2.txt/s), files: ['2.txt'] },
    { files: ['1.txt'] },
  ]);
  expect(box.git('show', 'sisyphus/job:1.txt')).toBe('formatted');
});

test('a commit that cannot be made keeps the run open, and a deleted worktree comes back from its branch', async () => {
  const box = await afterTwoEditsToOneFile();
  box.git('-C', WORKTREE, 'checkout', '--quiet', '--detach');
  expect(finish(box)).toMatchObject({ code: 1, text: expect.stringContaining('no longer on the branch sisyphus/job') });
  box.git('-C', WORKTREE, 'checkout', '--quiet', 'sisyphus/job');
  box.commit('By hand', box.path(WORKTREE));
  rmSync(box.path(WORKTREE), { recursive: true });
  expect(finish(box).code).toBe(0);
  expect(box.read(inWorktree('log.txt'))).toBe('one\ntwo\n');
});

test('what changed under parallel workers and belongs to neither gets a commit of its own', async () => {
  const { box, call, worker, done } = await runOf(['cat 1.txt', 'cat 2.txt']);
  await call('worktree_create', { plan_name: 'job' });
  const workers = { 1: await worker('1'), 2: await worker('2') };
  box.write({ [inWorktree('shared.txt')]: 'by some tool\n' });
  for (const [id, each] of Object.entries(workers)) await each.write({ [inWorktree(`${id}.txt`)]: 'made\n' });
  for (const id of ['1', '2']) await done(id);
  expect(finish(box).code).toBe(0);
  expect(commitsOf(box).map(({ files }) => files)).toEqual([['1.txt'], ['2.txt'], ['shared.txt']]);
});

test('what a killed driver of version 0.2.0 stored opens whole, and its pid is not taken for a driver', () => {
  const box = project();
  for (const file of glob.sync('*/**', { cwd: fixture('unattended-1') })) {
    const stored = readFileSync(fixture('unattended-1', file), 'utf8');
    box.write({
      [`.sisyphus/${file}`]: stored.replaceAll('<ROOT>', box.root).replace(/"pid": \d+/, `"pid": ${process.pid}`),
    });
  }
  expect(statusOf(box)).toMatchObject({
    tasks: [{ proof: 'proven' }, { status: 'in_progress' }],
    usage: { costUsd: expect.any(Number) },
    unattended: { pid: process.pid, doing: { 2: expect.stringContaining('working') } },
  });
  for (const file of glob.sync('.sisyphus/runs/drivers/*', { cwd: box.root })) utimesSync(box.path(file), 1, 1);
  expect(cli(box, ['status'])).toMatchObject({ stderr: '', stdout: expect.stringContaining('was cut off') });
  expect(cli(box, ['logs', 'job']).stdout).toContain('Task 1 is commit');
});
