import { spawn } from 'node:child_process';
import { chmodSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import stringWidth from 'string-width';
import { describe, expect, onTestFinished, test } from 'vitest';
import { ROOT } from '../../harness/toolchain.ts';
import {
  APPROVE,
  CLI,
  callAs,
  cli,
  contents,
  hook,
  PLAN,
  planOf,
  project,
  serve,
  type,
  withPlan,
} from '../support/world.ts';

const AWKWARD = 'Say "hi" [x] <b>&amp;</b> | `a` #1 %% --> end';

/** A run with a task in every state. */
async function midRun() {
  const box = withPlan([
    { title: '添加用户登录'.repeat(12), Verify: "echo '```'; ls made" },
    { title: AWKWARD },
    'false',
    'echo broken; false',
    { Category: 'quick', 'Blocked By': '1' },
    { title: 'Colour \u001b[31mred', 'Blocked By': '2, 5' },
  ]);
  await type(box, '/start-work');
  const server = await serve(box);
  await callAs(server, 'boulder_init', { plan_name: 'job' });
  box.write({ made: '' });
  for (const task of ['1', '2', '4', '4', '4'])
    await callAs(server, 'boulder_update', {
      task,
      status: 'done',
      note: task === '2' ? '</details> Seen.' : undefined,
    });
  box.write({ [PLAN]: box.read(PLAN).replace('[ ] 3', '[x] 3') });
  await hook(box, 'pre-tool-use', { tool_name: 'Agent', tool_input: { prompt: '[task 5]' } });
  return box;
}

describe('status', () => {
  test('shows every state in words, within 80 columns, with no colour', async () => {
    const box = await midRun();
    const { stdout } = cli(box, ['status']);
    const labelled = stdout.split('\n').filter((row) => /^ {2}\S \d /.test(row));
    expect(labelled.map((row) => row.split(/ +(?=proven|unchecked|ticked|blocked|in progress|pending)/)[1])).toEqual([
      'proven',
      'unchecked',
      'ticked by hand',
      'blocked',
      'in progress',
      'pending',
    ]);
    expect(
      new Set(
        labelled.map((row) =>
          stringWidth(row.replace(/(proven|unchecked|ticked by hand|blocked|in progress|pending)$/, '')),
        ),
      ).size,
    ).toBe(1);
    expect(Math.max(...stdout.split('\n').map((row) => stringWidth(row)))).toBeLessThanOrEqual(80);
    for (const part of [
      '3/6 done: 1 verified, 1 unchecked',
      'Wave 3',
      'sisyphus-junior (haiku)',
      'exit code 1',
      'waits for 5',
    ])
      expect(stdout).toContain(part);
    expect(stdout).not.toContain('\u001b');
    expect(cli(box, ['status'], { env: { FORCE_COLOR: '1' } }).stdout).toContain('\u001b[32m');
    expect(cli(box, ['status'], { env: { FORCE_COLOR: '1', NO_COLOR: '1' } }).stdout).not.toContain('\u001b');
  });

  test('--json has every plan that is found', () => {
    const box = withPlan([{}, { 'Blocked By': '1' }], { '.omo/plans/ideas.md': '# Nothing yet' });
    const task = (id, blockedBy) => ({ id, title: `Step ${id}`, status: 'pending', blockedBy });
    expect(JSON.parse(cli(box, ['status', '--json']).stdout)).toMatchObject({
      plans: [
        { name: 'job', total: 2, done: 0, tasks: [task('1', []), task('2', ['1'])] },
        { name: 'ideas', total: 0, done: 0, tasks: [] },
      ],
    });
    expect(cli(box, ['status', 'nope'])).toMatchObject({ code: 1, stderr: expect.stringContaining('The plans are') });
  });

  test('--watch follows a plan from before it exists', async () => {
    const box = project();
    const child = spawn(process.execPath, [CLI, 'status', '--watch'], { cwd: box.root, env: box.env });
    onTestFinished(() => void child.kill());
    let output = '';
    child.stdout.on('data', (chunk) => (output += chunk));
    await expect.poll(() => output).toContain('no plans');
    box.write({ [PLAN]: planOf(['true']) });
    await expect.poll(() => output).toContain('0/1 done');
    const { call } = await serve(box);
    await call('boulder_init', { plan_name: 'job' });
    await call('boulder_update', { task: '1', status: 'done' });
    await expect.poll(() => output).toContain('1/1 done: 1 verified');
  });
});

test("statusline is one line on this session's work, and nothing when there is none", async () => {
  const box = await midRun();
  const line = (sandbox, session_id) =>
    cli(sandbox, ['statusline'], {
      cwd: '/',
      input: JSON.stringify({ session_id, workspace: { project_dir: sandbox.root } }),
    }).stdout;
  expect(line(box, 'one')).toMatch(/^job \S{8} 3\/6 · 1 proven · 1 blocked · ▸ 5 Step 5\n$/);
  expect(line(box, 'two')).toContain('in another session');
  expect(line(project(), 'one')).toBe('');
});

test("report has the graph and each task's evidence, and users' text stays text", async () => {
  const { stdout } = cli(await midRun(), ['report', 'job']);
  const graph = stdout.match(/```mermaid\n(.*?)\n```/s)[1];
  expect(graph.match(/t\d --> t\d/g)).toEqual(['t0 --> t4', 't1 --> t5', 't4 --> t5']);
  expect(graph.match(/t1\["(.*)"\]/)[1]).not.toMatch(/["[\]<>`|%&]/);
  for (const part of [
    '\\[x\\] \\<b\\>',
    '\\</details\\> Seen.',
    "````console\n$ echo '```'; ls",
    '**Attempts:** 3',
    'ticked by hand',
  ])
    expect(stdout).toContain(part);
});

test('lint gives each finding its line, and fails only on errors', () => {
  const box = project({ 'weak.md': planOf(['true']), 'loop.md': planOf([{ 'Blocked By': '1', Verify: 'a' }]) });
  expect(cli(box, ['lint', 'weak.md'])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('weak.md:7: warning'),
  });
  const { code, stdout } = cli(box, ['lint', 'loop.md', '--json']);
  expect([code, JSON.parse(stdout)]).toMatchObject([1, { errors: [{ rule: 'cycle', line: 7 }], warnings: [] }]);
  expect(cli(box, ['lint', 'nope.md'])).toMatchObject({ code: 1, stderr: expect.stringContaining('nope.md') });
});

test('verify reruns every check whatever the boxes say, needs approval, and changes no state', () => {
  const box = project({ [PLAN]: planOf(['touch ../ran', 'cat proof', {}]).replaceAll('[ ]', '[x]') });
  expect([cli(box, ['verify', 'job']).code, box.has('../ran')]).toEqual([1, false]);
  const before = contents(box.root);
  expect(cli(box, ['verify', 'job', '--yes'])).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/No such file.*1 passed, 1 failed, 1 without a check/s),
  });
  expect(contents(box.root)).toEqual(before);
  box.write({ proof: '' });
  expect(cli(box, ['verify', 'job'], { env: APPROVE }).code).toBe(0);
});

describe('lsp', () => {
  test('knows 18 or more languages, each with a plugin from a named marketplace', () => {
    const { languages, marketplaces } = JSON.parse(readFileSync(join(ROOT, 'config', 'language-servers.json'), 'utf8'));
    expect(languages.length).toBeGreaterThanOrEqual(18);
    expect(languages.filter(({ plugin }) => !marketplaces[plugin.split('@')[1]])).toEqual([]);
  });

  test('detects the languages, and installs only when told to', () => {
    const box = project({
      'a.php': '',
      'x/b.zig': '',
      '.claude/c.py': '',
      '../bin/npm': '#!/bin/sh\necho "$@" > ../npm-args',
    });
    chmodSync(box.path('../bin/npm'), 0o755);
    const env = { PATH: box.path('../bin') + delimiter + box.env.PATH };
    expect(cli(box, ['lsp'], { env }).stdout.match(/^\w+: \S+/gm)).toEqual(['php: intelephense', 'zig: zls']);
    cli(box, ['lsp', 'php', '--yes', '--dry-run'], { env });
    expect(box.has('../npm-args')).toBe(false);
    cli(box, ['lsp', 'PHP', '--yes'], { env });
    expect(box.read('../npm-args')).toBe('install -g intelephense\n');
    expect(cli(box, ['lsp', 'cobol'])).toMatchObject({ code: 1, stderr: expect.stringContaining('Choose from') });
  });
});
