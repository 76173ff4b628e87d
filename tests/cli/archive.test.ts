import { execFileSync } from 'node:child_process';
import { cpSync, rmSync, symlinkSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import {
  callAs,
  cli,
  contents,
  ENCODINGS,
  fixture,
  hook,
  modeOf,
  PLAN,
  planOf,
  project,
  serve,
  statusOf,
  withPlan,
} from '../support/world.ts';

const ARCHIVED = '.sisyphus/archive/job';
const NOTES = { '.sisyphus/notepads/job/issues.md': '# issues\n\nOurs.\n', '.sisyphus/notepads/shared.md': '# all\n' };
const RUN = JSON.stringify({ version: 1, state: 'paused', tasks: { 1: { note: 'Half way.' } } });
const listed = (box, ...flags) =>
  JSON.parse(cli(box, ['status', '--json', ...flags]).stdout).plans.map(({ name, archived }) => [name, archived]);
const state = (box) => {
  const { '.gitignore': _, ...files } = contents(box.path('.sisyphus'));
  return files;
};

test('an abandoned plan leaves every listing, is still reported, and comes back to be finished', async () => {
  const box = withPlan(['cat a.txt', 'cat b.txt'], NOTES);
  const server = await serve(box);
  await callAs(server, 'boulder_init', { plan_name: 'job' });
  box.write({ 'a.txt': 'a', '.sisyphus/diffs/job/1.diff': '', '.sisyphus/logs/job/1.log': '' });
  await callAs(server, 'boulder_update', { task: '1', status: 'done' });
  expect(box.git('for-each-ref', 'refs/sisyphus/checkpoints')).not.toBe('');
  const greeting = async () => (await hook(box, 'session-start', { session_id: 'two', source: 'startup' })).toUser;
  expect([await greeting(), cli(box, ['statusline']).stdout]).toEqual(Array(2).fill(expect.stringContaining('job')));

  expect(cli(box, ['archive', 'job'])).toMatchObject({ code: 1, stderr: expect.stringMatching(/1\/2.*--yes/) });
  expect(cli(box, ['archive', 'job', '--yes'])).toMatchObject({ code: 0, stderr: '' });
  expect([await greeting(), cli(box, ['statusline']).stdout, modeOf(box), listed(box)]).toEqual([
    '',
    '',
    undefined,
    [],
  ]);
  expect(box.read('.sisyphus/boulder.json')).not.toContain('job');
  expect(box.git('for-each-ref', 'refs/sisyphus/checkpoints')).toBe('');
  expect(
    Object.keys(state(box))
      .filter((file) => file.includes('job'))
      .sort(),
  ).toEqual(['archive.json', 'notepads/issues.md', 'plan.md', 'run.json'].map((file) => `archive/job/${file}`));
  expect(box.git('check-ignore', `${ARCHIVED}/run.json`, `${ARCHIVED}/plan.md`)).toBe(`${ARCHIVED}/run.json`);

  box.git('gc', '--quiet', '--prune=now');
  expect(listed(box, '--all')).toEqual([['job', true]]);
  expect(cli(box, ['status', '--all']).stdout).toMatch(/Archived\s+job.*1\/2 done/s);
  expect(cli(box, ['report', 'job']).stdout).toContain('cat a.txt');

  expect(cli(box, ['archive', '--restore', 'job']).stdout).toContain('/start-work job');
  expect([box.has(ARCHIVED), box.read('.sisyphus/notepads/job/issues.md')]).toEqual([false, '# issues\n\nOurs.\n']);
  expect(statusOf(box).tasks[0].evidence).toBe('verified');
  await callAs(server, 'boulder_init', { plan_name: 'job' });
  box.write({ 'b.txt': 'b' });
  await callAs(server, 'boulder_update', { task: '2', status: 'done' });
  await callAs(server, 'boulder_complete');
  expect(statusOf(box)).toMatchObject({ state: 'complete', tasks: [{ proof: 'proven' }, { evidence: 'verified' }] });
  expect(cli(box, ['archive', 'job']).code).toBe(0);
});

test('two plans of one name are both kept, and a restore overwrites nothing', () => {
  const box = withPlan(['first'], NOTES);
  cli(box, ['archive', 'job', '-y']);
  box.write({ [PLAN]: planOf(['second']) });
  const before = state(box);
  expect(cli(box, ['archive', '--restore', 'job'])).toMatchObject({ code: 1, stderr: expect.stringContaining(PLAN) });
  expect(state(box)).toEqual(before);

  expect(cli(box, ['archive', 'job', '-y']).stdout).toContain('"job~1"');
  expect(listed(box, '--all').flat()).toEqual(['job', true, 'job~1', true]);
  cli(box, ['archive', '--restore', 'job~1']);
  expect([box.read(PLAN), box.read(`${ARCHIVED}/plan.md`)]).toEqual([planOf(['first']), planOf(['second'])]);
});

test("oh-my-opencode's plan goes back to its own folder, byte for byte", async () => {
  const box = project({
    '.omo/plans/登录 (v2).md': ENCODINGS['UTF-16LE'](planOf(['true'])),
    '.omo/notepads/登录 (v2)/learnings.md': 'Theirs.',
    '.sisyphus/notepads/登录 (v2)/learnings.md': 'Ours.',
    '.omo/boulder.json': '{"plan_name": "登录 (v2)"}',
  });
  const before = [contents(box.path('.omo')), state(box)];
  expect(cli(box, ['archive', '.omo/plans/登录 (v2).md', '-y']).stdout).toContain("--restore '登录 (v2)'");
  expect(Object.keys(contents(box.path('.omo')))).toEqual(['boulder.json']);
  expect([(await hook(box, 'session-start')).toUser, cli(box, ['statusline']).text]).toEqual(['', '']);
  cli(box, ['archive', '--restore', '登录 (V2)']);
  expect([contents(box.path('.omo')), state(box)]).toEqual(before);
});

test('it refuses while a worktree holds unmerged work, whatever --yes says', async () => {
  const box = withPlan(['true']);
  const server = await serve(box);
  await server.call('worktree_create', { plan_name: 'job' });
  await server.call('boulder_init', { plan_name: 'job' });
  box.write({ '.sisyphus/worktrees/job/work.txt': 'work' });
  const refusal = (pattern) => ({ code: 1, stderr: expect.stringMatching(pattern) });
  expect(cli(box, ['archive', 'job', '-y'])).toMatchObject(refusal(/uncommitted: work\.txt/));
  box.commit('Work', box.path('.sisyphus/worktrees/job'));
  expect(cli(box, ['archive', 'job', '-y'])).toMatchObject(refusal(/1 unmerged commit/));
  expect([box.has(PLAN), box.has(ARCHIVED)]).toEqual([true, false]);
  box.git('merge', '--quiet', 'sisyphus/job');
  expect(cli(box, ['archive', 'job', '-y'])).toMatchObject({ code: 0, stdout: expect.stringMatching(/is\s+kept/) });
});

describe('a worktree with commits of its own', () => {
  const TREE = '.sisyphus/worktrees/job';
  async function committed() {
    const box = withPlan(['true']);
    const server = await serve(box);
    await server.call('worktree_create', { plan_name: 'job' });
    await server.call('boulder_init', { plan_name: 'job' });
    for (const file of ['a.txt', 'b.txt']) {
      box.write({ [`${TREE}/${file}`]: 'work' });
      box.commit(file, box.path(TREE));
    }
    box.git('init', '--quiet', '--bare', '../remote.git');
    box.git('remote', 'add', 'origin', '../remote.git');
    return box;
  }
  const shell = (box, script) =>
    execFileSync('bash', ['-ec', script], {
      cwd: box.root,
      env: { ...box.env, GIT_EDITOR: 'echo Work >' },
      stdio: 'pipe',
    });
  const PUSH = 'git push origin sisyphus/job';
  const SQUASH = 'git merge --squash sisyphus/job; git commit -m Job';
  const commit = (folder) => `cd ${folder}; touch c.txt; git add c.txt; git commit -m More`;

  test.each([
    ['pushed', PUSH, 0],
    ['squashed, and the base has moved on', `${SQUASH}; ${commit('.')}`, 0],
    ['squashed, and the folder is removed', `${SQUASH}; git worktree remove --force ${TREE}`, 0],
    ['squashed upstream only', `${SQUASH}; git push -u origin HEAD; git reset --hard HEAD~`, 0],
    ['pushed, and then added to', `${PUSH}; ${commit(TREE)}`, 1],
    ['squashed, and then added to', `${SQUASH}; ${commit(TREE)}`, 1],
    ['pushed, with a file uncommitted', `${PUSH}; touch ${TREE}/c.txt`, 1],
  ])('%s', async (_, script, code) => {
    const box = await committed();
    shell(box, script);
    expect([cli(box, ['archive', 'job', '-y']).code, box.has(PLAN)]).toEqual([code, code === 1]);
  });

  test.each([
    ['commit|merge', `touch ${TREE}/c.txt`, true],
    ['give', `touch ${TREE}/c.txt`, false],
    ['give', `git worktree remove --force ${TREE}`, false],
  ])("the refusal's commands to %s work after %s", async (verbs, script, isMerged) => {
    const box = await committed();
    shell(box, script);
    const commands = cli(box, ['archive', 'job', '-y']).stderr.match(
      new RegExp(`(?<=To (?:${verbs}) it.*: )git .*`, 'g'),
    );
    shell(box, commands.join('\n'));
    expect([cli(box, ['archive', 'job', '-y']).code, box.has('c.txt')]).toEqual([0, isMerged]);
  });
});

test('a plan that was archived on another branch keeps its run when it is archived here too', () => {
  const box = withPlan(['true']);
  box.write({ '.sisyphus/runs/job.json': RUN });
  box.git('checkout', '--quiet', '-b', 'feature');
  cli(box, ['archive', 'job', '-y']);
  box.commit('Archive');
  box.git('checkout', '--quiet', '-');
  expect(cli(box, ['archive', 'job', '-y'])).toMatchObject({ code: 0, stdout: expect.not.stringContaining('job~1') });
  expect([box.read(`${ARCHIVED}/run.json`), box.has(`${ARCHIVED}~1`)]).toEqual([RUN, false]);
  expect(listed(box, '--all')).toEqual([['job', true]]);
});

test('it refuses while an unattended run lives', () => {
  const box = withPlan(['true'], {
    '.sisyphus/runs/job.json': '{"state": "running", "owner": "unattended-1"}',
    '.sisyphus/runs/drivers/unattended-1.json': `{"pid": ${process.pid}}`,
  });
  expect(cli(box, ['archive', 'job', '-y'])).toMatchObject({ code: 1, stderr: expect.stringContaining('stop job') });
});

describe.each([
  ['archive', ['archive', 'job', '-y'], { renameSync: [3, 5], rmSync: [2, 3, 4] }],
  ['restore', ['archive', '--restore', 'job'], { renameSync: [2, 3], rmSync: [1] }],
])('%s, killed', (direction, command, moments) => {
  test.each(Object.entries(moments).flatMap(([call, counts]) => counts.map((nth) => [call, nth])))(
    'at %s number %i, leaves the plan whole on one side, and finishes when run again',
    (call, nth) => {
      const box = withPlan(['true'], {
        ...NOTES,
        '.sisyphus/runs/job.json': RUN,
        '../kill.cjs': `const fs = require('fs'), real = fs.${call}; let left = ${nth};
          fs.${call} = (...args) => (--left ? real(...args) : process.kill(process.pid, 'SIGKILL'));`,
      });
      const live = [PLAN, '.sisyphus/runs/job.json', '.sisyphus/notepads/job/issues.md'];
      const archived = ['plan.md', 'run.json', 'notepads/issues.md'].map((file) => `${ARCHIVED}/${file}`);
      const read = (files) => files.map((file) => box.has(file) && box.read(file));
      const whole = read(live);
      if (direction === 'restore') cli(box, ['archive', 'job', '-y']);
      expect(cli(box, command, { env: { NODE_OPTIONS: `--require ${box.path('../kill.cjs')}` } }).code).toBeNull();
      expect(read(box.has(PLAN) ? live : archived)).toEqual(whole);

      rmSync(box.path('.sisyphus/runs/job.json.lock'), { recursive: true });
      expect(cli(box, command).code).toBe(0);
      const [to, from] = direction === 'archive' ? [archived, live] : [live, archived];
      expect([read(to), read(from)]).toEqual([whole, [false, false, false]]);
    },
  );
});

test('a folder that the notepads link to is not emptied', () => {
  const box = withPlan(['true'], { 'docs/guide.md': 'Mine.', '.sisyphus/notepads/shared.md': '' });
  symlinkSync(box.path('docs'), box.path('.sisyphus/notepads/job'));
  expect([cli(box, ['archive', 'job', '-y']).code, box.has('docs/guide.md')]).toEqual([0, true]);
});

test('a label from a clone cannot send a restore out of the state folder', () => {
  const box = project({
    [`${ARCHIVED}/plan.md`]: planOf(['true']),
    [`${ARCHIVED}/archive.json`]: '{"name": "../../README", "from": "../elsewhere"}',
  });
  cli(box, ['archive', '--restore', 'job']);
  expect([Object.keys(state(box)), box.has('README.md'), box.has('../elsewhere')]).toEqual([
    ['plans/job.md'],
    false,
    false,
  ]);
});

test.each([
  [['archive', 'nope'], /no plan named "nope".*job/],
  [['archive', '--restore', 'job'], /no archived plan named "job"/],
  [['archive', '../../etc'], /cannot be a plan name/],
  [['lint', 'nope'], /no plan named "nope"/],
])('%j is refused by name', (args, pattern) => {
  expect(cli(withPlan(['true']), args)).toMatchObject({ code: 1, stderr: expect.stringMatching(pattern) });
});

test('a name and a path both work, in every command and from any folder', () => {
  const box = withPlan(['test -d src'], { 'src/job': 'not a plan' });
  const cwd = box.path('src');
  for (const args of [
    ['lint', 'job'],
    ['lint', 'JOB.md'],
    ['lint', PLAN],
    ['status', `../${PLAN}`],
    ['report', box.path(PLAN)],
    ['verify', `../${PLAN}`, '--yes'],
    ['archive', box.path(PLAN), '--yes'],
    ['lint', 'job'],
    ['report', `../${ARCHIVED}/plan.md`],
    ['archive', '--restore', `../${ARCHIVED}/`],
  ])
    expect({ args, ...cli(box, args, { cwd }) }).toMatchObject({ args, code: 0, stderr: '' });
});

test('an archive as 0.2.0 wrote it opens whole', () => {
  const box = project();
  cpSync(fixture('archive-1', 'archive'), box.path('.sisyphus/archive'), { recursive: true });
  expect(listed(box, '--all').flat()).toEqual(['job', true, 'job~1', true]);
  expect(cli(box, ['archive', '--restore', 'job~1']).stderr).toBe('');
  expect([box.has('.omo/plans/job.md'), box.has('.omo/notepads/job/learnings.md')]).toEqual([true, true]);
  expect(statusOf(box).tasks[0].evidence).toBe('verified');
});
