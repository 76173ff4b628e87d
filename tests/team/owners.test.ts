import { describe, expect, test } from 'vitest';
import { ownersOf, parseCodeowners } from '../../core/team/owners/rules.ts';
import { APPROVE, callAs, cli, ENCODINGS, flat, planOf, project, serve, type, withPlan } from '../support/world.ts';

const ownersIn = (text, path) => ownersOf(parseCodeowners(text).rules, path).join(' ');

describe("GitHub's rules", () => {
  test.each([
    ['*', 'a b/c .hidden', ''],
    ['*.js', 'a.js b/c.js', 'a.jsx a.JS'],
    ['docs/*', 'docs/a.md docs/.b', 'docs/deep/a.md x/docs/a.md docs'],
    ['/*', 'a', 'a/b'],
    ['**/docs/*', 'docs/a x/docs/a docs/x/docs/a', 'docs/x/a'],
    ['src/**/*', 'src/a src/b/c', 'x/src/a'],
    ['src/**/', 'src/a src/b/c', 'src'],
    ['apps/', 'apps/a x/apps/b/c', 'apps Apps/a myapps/a'],
    ['/docs/', 'docs/a docs/b/c', 'x/docs/a'],
    ['**/logs', 'logs/a a/b/logs/c/d a/logs', 'a/logs.txt'],
    ['a/*/c', 'a/b/c a/b/c/d', 'a/c a/b/b/c'],
    ['f?o', 'foo x/fao', 'fo'],
    ['/app/[id]/page.tsx', 'app/[id]/page.tsx', 'app/i/page.tsx'],
    ['/app/\\[id\\]/(shop)/', 'app/[id]/(shop)/a', 'app/d/shop/a'],
    ['*.[ch]', 'a.[ch]', 'a.c'],
    ['{a,b}+.txt', '{a,b}+.txt', 'a.txt'],
    ['@types/', '@types/a', 'types/a'],
    ['/文書/', '文書/a.md', '文/a.md'],
  ])('%s owns %s, and not %s', (pattern, owned, unowned) => {
    const paths = `${owned} ${unowned}`.trim().split(' ');
    expect(paths.filter((path) => ownersIn(`${pattern} @a`, path))).toEqual(owned.split(' '));
  });

  test('the last match wins, even one with no owner, and a comment may follow', () => {
    const text = '* @all\n/apps/ @a b@example.com # @c\n  /apps/free\nmy\\ notes/\t@org/some.team\n*.md @docs';
    expect(['x', 'apps/x', 'apps/free/x', 'my notes/x', 'apps/free/x.md'].map((path) => ownersIn(text, path))).toEqual([
      '@all',
      '@a b@example.com',
      '',
      '@org/some.team',
      '@docs',
    ]);
  });

  test.each([
    '!src/ @b',
    'src/ team',
    'src/ @b, @c',
    'src/ @',
    '\\#src @b',
    '[Back end] @b',
    '^[Docs][2]',
    'src/*** @b',
    'caf\ufffd/ @b',
  ])('%s is skipped, and the other lines stand', (line) => {
    const text = `* @a\n\n${line}\n/lib/ @c`;
    expect(parseCodeowners(text).skipped).toEqual([{ line: 3, why: expect.any(String) }]);
    expect([ownersIn(text, 'src/x'), ownersIn(text, 'lib/x')]).toEqual(['@a', '@c']);
  });
});

const CODEOWNERS = '/billing/ @org/billing\n/shared/ @org/billing @Org/Web\n/legal/*.md @org/legal\nlib/ nobody\n';
const TEAM = {
  '.github/CODEOWNERS': CODEOWNERS,
  '.sisyphus/config.json': '{"owners": ["@org/web"]}',
  '.gitignore': 'dist/\n',
  'billing/tax.ts': '',
  'billing/deep/rate.ts': '',
  'legal/terms.md': '',
  'web/page.ts': '',
};
const lint = (box) => {
  const { stdout, stderr } = cli(box, ['lint', 'job', '--json']);
  const found = JSON.parse(stdout).warnings.filter(({ rule }) => rule === 'other-owners');
  return { messages: found.map(({ message }) => message), stderr };
};

describe('lint', () => {
  test("names the owners of a task's files, folders and globs, as does plan_save", async () => {
    const entries = [
      'billing/new.ts',
      'legal',
      '**/*.md',
      'billing/**/*.py',
      'web/page.ts',
      'shared/a.ts',
      'legal/x/y.md',
    ];
    const tasks = entries.map((entry) => ({ Files: `\`${entry}\``, Verify: 'false' }));
    const box = withPlan(tasks, TEAM);
    const { messages, stderr } = lint(box);
    expect(messages.map((message) => /^Task (\d).*\((.*)\)/.exec(message)?.slice(1).join(' '))).toEqual([
      '1 @org/billing',
      '2 @org/legal',
      '3 @org/legal',
      '4 @org/billing',
    ]);
    expect(stderr).toMatch(/\.github\/CODEOWNERS:4: .*`nobody`/);
    const saved = await (await serve(box)).call('plan_save', { name: 'other', content: planOf(tasks) });
    expect(saved).toMatchObject({ isError: false, text: expect.stringContaining(messages[0]) });
    box.write({ '.sisyphus/config.json': '{}' });
    expect(lint(box)).toEqual({ messages: [], stderr: '' });
  });

  test('reads the first of the three places, however the file was saved', () => {
    const box = withPlan([{ Files: '`a.ts`' }], { '.sisyphus/config.json': '{"owners": ["@us"]}' });
    const places = { 'docs/CODEOWNERS': 'UTF-16LE', CODEOWNERS: 'BOM', '.github/CODEOWNERS': 'CRLF' };
    for (const [place, encoding] of Object.entries(places)) {
      box.write({ [place]: ENCODINGS[encoding](`a.ts @${encoding}\nb.ts @us\n`) });
      expect(lint(box)).toEqual({ messages: [expect.stringContaining(`(@${encoding})`)], stderr: '' });
    }
    box.write({ '.github/CODEOWNERS': 'a.ts @big\n'.repeat(400_000) });
    expect(lint(box)).toEqual({ messages: [], stderr: expect.stringMatching(/\.github\/CODEOWNERS .* 3 MB/) });
  });
});

async function running(files = TEAM, env = {}) {
  const box = withPlan(['test -f web/new.ts'], files);
  await type(box, '/start-work');
  const server = await serve(box, env);
  const worker = { agent_id: 'a', agent_type: 'sisyphus:sisyphus-junior' };
  const before = async (tool_name, tool_input, more = {}) =>
    flat(await server.hook({ ...worker, tool_name, tool_input, tool_use_id: crypto.randomUUID(), ...more }));
  return {
    box,
    server,
    worker,
    write: (file, more = {}) => before('Write', { file_path: box.path(file) }, more),
    bash: (command, more = {}) => before('Bash', { command }, more),
  };
}

describe("a worker's write", () => {
  test("asks for every way of changing another team's file, and for nothing else", async () => {
    const { bash } = await running();
    const asked = [
      'echo x >> billing/tax.ts',
      'touch billing/new.ts',
      'cd billing && sed -i s/a/b/ deep/*.ts',
      'rm -r billing',
      'rm -r bill*',
      'mv billing/tax.ts web/',
      'cp web/page.ts billing/',
      'chmod +x billing/tax.ts',
      'git rm billing/tax.ts',
      'git mv billing/tax.ts web/tax.ts',
      'prettier --write .',
    ];
    const silent = [
      'cat billing/tax.ts > web/copy.ts',
      'touch shared/a.ts unowned.ts legal/x/y.md',
      'rm -rf billing/dist; touch billing/dist/out.js',
      'mkdir -p billing/empty',
      'sed -i s/a/b/ web/*.ts',
    ];
    const decisions = {};
    for (const command of [...asked, ...silent]) {
      const { decision, reason } = await bash(command);
      decisions[command] = decision === 'ask' ? reason.includes('owned by @org/billing') : decision;
    }
    expect(decisions).toEqual(
      Object.fromEntries([...asked.map((each) => [each, true]), ...silent.map((each) => [each, 'silent'])]),
    );
  });

  test('a yes covers that path, and a question alone covers nothing', async () => {
    const { box, server, worker, write, bash } = await running();
    expect(await write('billing/tax.ts')).toMatchObject({
      decision: 'ask',
      reason: expect.stringContaining('billing/tax.ts: owned by @org/billing'),
      toUser: expect.stringContaining('CODEOWNERS:4'),
    });
    box.write({ 'billing/tax.ts': 'the user edits it instead' });
    await server.edit('web/page.ts', 'x', worker);
    expect((await write('billing/tax.ts')).decision).toBe('ask');
    await server.edit('billing/tax.ts', 'x', worker);
    expect((await write('billing/tax.ts', { agent_id: 'b' })).decision).toBe('silent');
    expect((await bash('rm -r billing')).reason).toMatch(/- billing\/deep\/rate\.ts: owned/);
  });

  test("a question about git does not hide the owners'", async () => {
    const { bash } = await running();
    expect((await bash('git reset --hard && touch billing/new.ts')).reason).toMatch(/reset.*@org\/billing/s);
  });

  test.each([
    ['in bypass mode', {}, { permission_mode: 'bypassPermissions' }],
    ['with OH_MY_CLAUDE_APPROVE', APPROVE, {}],
  ])('is denied %s', async (_, env, more) => {
    const { write, bash } = await running(TEAM, env);
    const denied = { decision: 'deny', reason: expect.stringContaining('@org/billing') };
    expect([await write('billing/tax.ts', more), await bash('rm billing/tax.ts', more)]).toMatchObject([
      denied,
      denied,
    ]);
    expect((await write('web/page.ts', more)).decision).toBe('silent');
  });

  test('is free outside a mode', async () => {
    const { write } = await running();
    expect(await write('billing/tax.ts', { session_id: 'idle' })).toMatchObject({ decision: 'silent', toUser: '' });
  });
});

test('with no "owners" nothing is asked, and the report lists the owners of what changed', async () => {
  const { box, server, write } = await running({ ...TEAM, '.sisyphus/config.json': '{}' }, APPROVE);
  await callAs(server, 'boulder_init', { plan_name: 'job' });
  expect((await write('billing/tax.ts')).decision).toBe('silent');
  box.write({ 'billing/tax.ts': 'x', 'shared/`a`.ts': 'x', 'web/new.ts': 'x' });
  await callAs(server, 'boulder_update', { task: '1', status: 'done' });
  expect(cli(box, ['report', 'job']).stdout).toContain(
    '## Owners\n\n- `@org/billing`: `billing/tax.ts`\n- `@org/billing`, `@Org/Web`: `` shared/`a`.ts ``\n',
  );
});

test('doctor names each fault in the rules of a team, and says nothing of those that are not used', () => {
  const details = (box) =>
    JSON.parse(cli(box, ['doctor', '--json']).stdout)
      .checks.map(({ detail }) => detail)
      .join('\n');
  const config = {
    owners: ['@org/wbe'],
    documents: ['handbook/**'],
    variables: { Team: 'web' },
    categories: { quick: { instructions: '{{Team}} {{team}} {{__os__}}' } },
  };
  const box = project({
    ...TEAM,
    '.sisyphus/config.json': JSON.stringify(config),
    '.sisyphus/tools/a.sh': '# @describe A\n# @option city\n',
  });
  const faults = [
    /CODEOWNERS:4: /,
    /@org\/wbe/,
    /handbook\/\*\*/,
    /quick\.instructions.*\{\{team\}\}/,
    /tools\/a\.sh:2: /,
  ];
  const said = details(box);
  expect(faults.filter((fault) => !fault.test(said))).toEqual([]);
  expect(said).not.toMatch(/\{\{(?:Team|__os__)/);
  expect(details(project())).not.toMatch(/CODEOWNERS|document|variable|\.sisyphus\/tools/);
});
