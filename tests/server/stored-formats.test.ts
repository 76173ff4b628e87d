import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import glob from 'fast-glob';
import { expect, test } from 'vitest';
import { callAs, cli, fixture, hook, project, serve, statusOf } from '../support/world.ts';

function restored() {
  const box = project();
  const read = (file) => readFileSync(fixture('format-1', file), 'utf8').replaceAll('<ROOT>', box.root);
  for (const file of glob.sync('**', { cwd: fixture('format-1', 'project'), dot: true })) {
    box.write({ [file.replace(/(^|\/)(gitignore|claude|mcp\.json)\b(?!\.)/, '$1.$2')]: read(`project/${file}`) });
  }
  const key = createHash('sha256').update(box.root).digest('hex').slice(0, 32);
  box.write({ [`${box.home}/.claude/oh-my-claude/approvals/${key}.json`]: read('approvals.json') });
  return box;
}

test('format 1: the state opens whole, and its run goes on with no new approval', async () => {
  const box = restored();
  expect(cli(box, ['status']).stderr).toBe('');
  expect(statusOf(box, 'done')).toMatchObject({ state: 'complete', tasks: [{ evidence: 'verified' }] });
  expect(statusOf(box).tasks.map(({ status, evidence }) => evidence ?? status)).toEqual([
    'verified',
    'unchecked',
    'unverified',
    'blocked',
    'in_progress',
    'pending',
  ]);
  expect((await hook(box, 'stop')).reason).toContain('task 5');

  const server = await serve(box, {});
  expect((await server.call('notepad_read', { name: 'issues', plan_name: 'job' })).text).toContain(
    'A note on the plan.',
  );
  expect((await server.call('worktree_list')).text).toContain('sisyphus/side');
  box.write({ 'missing.txt': '' });
  for (const task of ['4', '5', '6']) {
    expect(await callAs(server, 'boulder_update', { task, status: 'done' })).toMatchObject({
      isError: false,
      before: { decision: 'silent' },
    });
  }
  expect((await callAs(server, 'boulder_complete')).text).toContain('6/6 done, 4 verified');
});

test('format 1: the install record still undoes its installation', () => {
  const box = restored();
  expect(box.has('.mcp.json')).toBe(true);
  cli(box, ['uninstall', '--project', '.']);
  expect([box.read('.claude/settings.local.json'), box.has('.mcp.json')]).toEqual(['{\n  "model": "opus"\n}\n', false]);
});

test('a run with proofs and doubts opens whole, and goes on where its checkpoints are gone', async () => {
  const box = project();
  for (const file of ['plans/job.md', 'runs/job.json'])
    box.write({ [`.sisyphus/${file}`]: readFileSync(fixture('proof-1', file), 'utf8').replaceAll('<ROOT>', box.root) });
  expect(statusOf(box).tasks).toMatchObject([
    { proof: 'proven', doubts: [] },
    { proof: 'unproven', doubts: [{ kind: 'changed-tests' }], accepted: 'It is a quarter now.' },
    { status: 'in_progress' },
    { status: 'pending' },
  ]);
  box.write({ x: '' });
  expect(
    await callAs(await serve(box), 'boulder_update', { task: '3', status: 'done', plan_name: 'job' }),
  ).toMatchObject({
    isError: false,
    text: expect.stringContaining('unproven'),
  });
  expect(cli(box, ['diff', 'job', '1'])).toMatchObject({ code: 1, stderr: expect.stringContaining('no longer has') });
});

test('a paused run with a message and a worktree opens whole, and loses nothing in a rewrite', async () => {
  const box = project();
  for (const file of ['plans/job.md', 'runs/job.json', 'worktree-records.json'])
    box.write({
      [`.sisyphus/${file}`]: readFileSync(fixture('paused-1', file), 'utf8').replaceAll('<ROOT>', box.root),
    });
  const stored = JSON.parse(box.read('.sisyphus/runs/job.json'));
  expect(statusOf(box)).toMatchObject({ state: 'paused', tasks: [{ proof: 'proven' }, { status: 'pending' }] });
  expect((await (await serve(box)).call('worktree_list')).text).toContain('sisyphus/job');
  expect(cli(box, ['send', 'job', '2', 'And round it.'])).toMatchObject({ code: 0, stderr: '' });
  stored.tasks[2].messages.push({ text: 'And round it.', heard: false });
  expect(JSON.parse(box.read('.sisyphus/runs/job.json'))).toEqual(stored);
});
