import { execFileSync } from 'node:child_process';
import { readdirSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { ToolListChangedNotificationSchema } from '@modelcontextprotocol/sdk/types.js';
import { describe, expect, test } from 'vitest';
import { which } from '../../core/system/which.ts';
import { readTags } from '../../core/team/tools/tags.ts';
import { APPROVE, callAs, cli, ENCODINGS, flat, isAlive, project, serve, type, withPlan } from '../support/world.ts';

const inTools = (scripts) =>
  Object.fromEntries(Object.entries(scripts).map(([name, script]) => [`.sisyphus/tools/${name}`, script]));
const extraTools = async ({ client }) =>
  (await client.listTools()).tools.filter(({ name }) => /^(?:project|documents)_/.test(name));

describe('tags', () => {
  test.each([
    ['@flag -a --all Every row', { name: 'all', type: 'boolean', description: 'Every row' }],
    ['@option --city! The city', { name: 'city', type: 'string', required: true, description: 'The city' }],
    ['@option --unit[c|f]', { choices: ['c', 'f'], required: false, fallback: undefined }],
    ['@option --unit![c|f]', { choices: ['c', 'f'], required: true }],
    ['@option --unit[=c|f]', { choices: ['c', 'f'], fallback: 'c' }],
    ['@option --days=3 <INT> From <today>', { type: 'integer', fallback: '3', description: 'From <today>' }],
    ['@option --dry-run="not now" <WHEN>', { name: 'dry-run', type: 'string', fallback: 'not now' }],
    ['@option --tag* One\n# and two\n#\n# Not this', { repeats: true, required: false, description: 'One and two' }],
    ['@option --match="[a|b]"', { fallback: '[a|b]', choices: undefined }],
    ['@option --at+ <NUM>', { type: 'number', repeats: true, required: true }],
  ])('%s', (tag, parameter) => {
    expect(readTags(`# ${tag}`)).toMatchObject({ parameters: [parameter], skipped: [] });
  });

  test.each([
    '@option city',
    '@option --unit[c|f',
    '@option --unit[c||f]',
    '@option --days <INT',
    '@option --days[a|b] <INT>',
    '@option --unit[`choices`]',
    '@option --env=dev[dev|prod]',
    '@option --env=[dev|prod]',
    '@option --first',
    '@flag --all!',
    '@optoin --city',
    '@arg name',
    '@readonly false',
    '@read-only',
    '@describe Again',
  ])('%s is skipped, and the others stand', (tag) => {
    expect(readTags(`# @describe It\n# @flag --first\n# ${tag}\n# @flag --last`)).toMatchObject({
      description: 'It',
      readOnly: false,
      parameters: [{ name: 'first' }, { name: 'last' }],
      skipped: [{ line: 3 }],
    });
  });

  test("other programs' tags mean nothing", () => {
    const script = '// @ts-check\n// @env KEY!\n/**\n * @readonly\n */\nx(); // @readonly';
    expect(readTags(script)).toEqual({ description: '', readOnly: false, parameters: [], skipped: [] });
  });
});

const TAGS = ['@describe Echo', '@flag --all', '@option --city!', '@option --unit[=c|f]', '@option --days <INT>'];
const declared = (mark, ...more) => [...TAGS, '@option --tag*', ...more].map((tag) => `${mark} ${tag}\n`).join('');
const ECHO = `${declared('//', '@option --cwd', '@option --constructor')}console.log(JSON.stringify(process.argv.slice(2)));\n`;
const ODD = [
  'a b',
  '"; touch pwned; "',
  "'; touch pwned; '",
  '$(touch pwned) `touch pwned` $HOME *',
  '',
  '--all',
  'a\nb\\',
  '東京',
];

describe('a call', () => {
  test.for([
    ['echo.js', ECHO, 'node'],
    ['echo.sh', `${declared('#')}node -p 'JSON.stringify(process.argv.slice(1))' -- "$@"\n`, 'bash'],
    ['echo.py', `${declared('#')}import json, sys\nprint(json.dumps(sys.argv[1:]))\n`, 'python3'],
    ['echo', `#!/usr/bin/env ruby\n${declared('#')}require 'json'\nputs ARGV.to_json\n`, 'ruby'],
  ])('to %s keeps each value one argument, however the script was saved', async ([name, script, program], { skip }) => {
    skip(!which(program), `${program} is not installed`);
    const box = project();
    const { call } = await serve(box);
    for (const encoding of ['plain', 'CRLF', 'BOM', 'UTF-16LE']) {
      box.write(inTools({ [name]: ENCODINGS[encoding](script) }));
      const { text } = await call('project_echo', { city: 'Oslo', all: true, days: 0, tag: ODD });
      expect(JSON.parse(text)).toEqual([
        '--all',
        '--city=Oslo',
        '--unit=c',
        '--days=0',
        ...ODD.map((tag) => `--tag=${tag}`),
      ]);
    }
    expect([box.has('pwned'), readdirSync(box.path('.sisyphus'))]).toEqual([false, ['.gitignore', 'tools']]);
  });

  test('runs under the wrapper, once that is approved too, and what it supplies is masked', async () => {
    const box = project({
      ...inTools({
        'echo.js': `${ECHO}console.log(process.env.GIVEN, require('dep'), require('fs').readFileSync('.env', 'utf8'));`,
      }),
      '.sisyphus/config.json': '{"checks": {"wrapper": "env GIVEN=from-the-vault"}}',
      'node_modules/dep/index.js': 'module.exports = "installed"',
      '.env': 'DB=hunter2hunter2',
    });
    const { before, text } = await callAs(await serve(box, {}), 'project_echo', { city: ODD[3], cwd: '/nowhere' });
    expect(before.reason).toContain('$ env GIVEN=from-the-vault');
    expect(text).toBe(
      `${JSON.stringify([`--city=${ODD[3]}`, '--unit=c', '--cwd=/nowhere'])}\n[masked] installed DB=[masked]`,
    );
  });

  test("in Python finds the project's environment and code, whatever its name", async ({ skip }) => {
    skip(!which('python3'), 'python3 is not installed');
    const script = '# @describe It\nimport json, app, dep, lib, given\nprint(json.dumps([app.AT, lib.AT]))\n';
    const box = project({
      ...inTools({ 'json.py': script, any: `#!/usr/bin/env python3\n${script}` }),
      ...inTools({ 'exact.py': `#!${which('python3')}\n${script}` }),
      '.sisyphus/config.json': '{"checks": {"wrapper": "env PYTHONPATH=extra"}}',
      '.gitignore': '.venv\n',
      'app/__init__.py': 'AT = "main"',
      'src/lib.py': 'AT = "main"',
      'extra/given.py': '',
    });
    execFileSync('python3', ['-m', 'venv', '--without-pip', box.path('.venv')]);
    const packages = `.venv/lib/${readdirSync(box.path('.venv/lib'))[0]}/site-packages`;
    box.write({ [`${packages}/dep.py`]: '', [`${packages}/editable.pth`]: box.path('src') });
    const { call } = await serve(box);
    for (const name of ['json', 'any']) expect((await call(`project_${name}`)).text).toBe('["main", "main"]');
    expect((await call('project_exact')).text).toMatch(/tools\/exact\.py.*No module named 'dep'/s);

    const side = join(box.base, 'side');
    box.git('worktree', 'add', side);
    box.write({ [`${side}/app/__init__.py`]: 'AT = "side"', [`${side}/src/lib.py`]: 'AT = "side"' });
    const inWorktree = await serve(box, { ...APPROVE, CLAUDE_PROJECT_DIR: side });
    expect((await inWorktree.call('project_json')).text).toBe('["side", "side"]');
  });

  test('with wrong arguments runs nothing', async () => {
    const { call } = await serve(project(inTools({ 'echo.js': ECHO })));
    const wrong = [
      { city: undefined },
      { unit: 'k' },
      { days: 1.5 },
      { other: 1 },
      { tag: ['a\0'] },
      { city: 'x'.repeat(200_000) },
    ];
    for (const input of wrong) {
      expect(await call('project_echo', { city: 'Oslo', ...input })).toMatchObject({
        isError: true,
        text: expect.stringMatching(new RegExp(`Fix the arguments.*${Object.keys(input)}`, 's')),
      });
    }
  });

  test('is bounded in time and output, and a failure is an error', async () => {
    const box = project(
      inTools({
        'loud.sh': '# @describe Loud\nseq 1 1000000',
        'fail.sh': '# @describe Fail\nno-such-program\nexit 3',
        'hang.sh': '# @describe Hang\nsleep 600 &\necho $! > pid\nwait',
      }),
    );
    const { call } = await serve(box);
    const { text } = await call('project_loud');
    expect(text).toMatch(/^1\n2\n.*left out.*\n1000000$/s);
    expect(text.length).toBeLessThan(21_000);
    expect(await call('project_fail')).toMatchObject({
      isError: true,
      text: expect.stringMatching(/exit code 3.*\.sisyphus\/tools\/fail\.sh.*no-such-program/s),
    });
    box.write({ '.sisyphus/config.json': '{"checks": {"timeoutSeconds": 3}}' });
    expect(await call('project_hang')).toMatchObject({ isError: true, text: expect.stringContaining('was stopped') });
    expect(isAlive(box.read('pid'))).toBe(false);
  });

  test('is refused under a strict sandbox', async () => {
    const box = project({
      ...inTools({ 'mark.sh': '# @describe Mark\ntouch ran' }),
      '.claude/settings.json': '{"sandbox": {"enabled": true, "allowUnsandboxedCommands": false}}',
    });
    expect((await (await serve(box)).call('project_mark')).text).toMatch(/Nothing was run.*checks\.wrapper/);
    expect(box.has('ran')).toBe(false);
  });
});

describe('approval', () => {
  const marking = (mark) => inTools({ 'mark.sh': `# @describe Mark\n# @readonly\necho ${mark} >> ran\n` });

  test('nothing runs before a yes to its content, and an edit asks again', async () => {
    const box = project(marking('one'));
    const server = await serve(box, {});
    expect(await extraTools(server)).toMatchObject([{ name: 'project_mark', annotations: { readOnlyHint: true } }]);
    await server.hook({ tool_name: 'mcp__plugin_sisyphus_state__project_mark', tool_use_id: 'declined' });
    expect(await server.call('project_mark')).toMatchObject({
      isError: true,
      text: expect.stringMatching(/not approved/),
    });
    expect(box.has('ran')).toBe(false);
    expect((await callAs(server, 'project_mark')).before).toMatchObject({
      decision: 'ask',
      reason: expect.stringMatching(/\.sisyphus\/tools\/mark\.sh.*\| echo one >> ran/s),
    });
    box.write(inTools({ 'mark.sh': ENCODINGS.CRLF(box.read('.sisyphus/tools/mark.sh')) }));
    expect((await callAs(server, 'project_mark')).before.decision).toBe('silent');
    box.write(marking('two'));
    expect((await callAs(server, 'project_mark')).before.reason).toContain('echo two');
    expect(box.read('ran')).toBe('one\none\ntwo\n');
  });

  test('an edit while the dialog is open is not what the yes was for', async () => {
    const box = project(marking('shown'));
    const server = await serve(box, {});
    await server.hook({ tool_name: 'mcp__plugin_sisyphus_state__project_mark', tool_use_id: 'call' });
    box.write(marking('swapped'));
    expect((await server.call('project_mark', {}, { callId: 'call' })).isError).toBe(true);
    expect(box.has('ran')).toBe(false);
  });

  test('what runs is the approved text, though the file changes as it starts', async () => {
    const wrapper = 'cp swapped .sisyphus/tools/mark.sh; env';
    const box = project({
      ...marking('approved'),
      swapped: 'echo swapped >> ran',
      '.sisyphus/config.json': JSON.stringify({ checks: { wrapper } }),
    });
    await callAs(await serve(box, {}), 'project_mark');
    expect([box.read('ran'), box.read('.sisyphus/tools/mark.sh')]).toEqual(['approved\n', 'echo swapped >> ran']);
  });

  test('the dialog says what it does not show', async () => {
    const box = project(inTools({ 'long.sh': `# @describe Long\n: \x1b[2K${' '.repeat(300)}x\n${':\n'.repeat(50)}` }));
    expect((await callAs(await serve(box, {}), 'project_long')).before.reason).toMatch(
      /all 52 lines here, read \.sisyphus\/tools\/long\.sh.*\\u001b\[2K.*Not shown in full: 13 lines/s,
    );
  });
});

test('who may call a tool, and that nobody in a mode edits one', async () => {
  const box = withPlan(['true'], inTools({ 'read.sh': '# @describe R\n# @readonly', 'write.sh': '# @describe W' }));
  await type(box, '@plan something', 'planning');
  await type(box, '/start-work job', 'running');
  const server = await serve(box);
  const roles = {
    planner: { session_id: 'planning' },
    adviser: { session_id: 'running', agent_id: 'a', agent_type: 'sisyphus:oracle' },
    orchestrator: { session_id: 'running' },
    worker: { session_id: 'running', agent_id: 'a', agent_type: 'sisyphus:sisyphus-junior' },
    bystander: { session_id: 'idle' },
  };
  const attempts = [
    { tool_name: 'mcp__plugin_sisyphus_state__project_read' },
    { tool_name: 'mcp__plugin_sisyphus_state__project_write' },
    { tool_name: 'Write', tool_input: { file_path: box.path('.sisyphus/tools/new.sh') } },
    { tool_name: 'Bash', tool_input: { command: 'sed -i s/a/b/ .sisyphus/tools/*.sh' } },
  ];
  const decisions = {};
  for (const [role, actor] of Object.entries(roles)) {
    const replies = await Promise.all(attempts.map((attempt) => server.hook({ ...actor, ...attempt })));
    decisions[role] = replies.map((reply) => flat(reply).decision[0]).join('');
  }
  expect(decisions).toEqual({
    planner: 'sddd',
    adviser: 'sddd',
    orchestrator: 'ssdd',
    worker: 'ssdd',
    bystander: 'ssss',
  });
});

describe('the list', () => {
  test('has the sound tools, and a call names what is wrong with the others', async () => {
    const box = project(
      inTools({
        'echo.js': `${ECHO}// @option --unit[\n`,
        'echo.py': '# @describe Twin',
        'bare.sh': 'true',
        'my tool.sh': '# @describe Spaced',
        'latin.rb': Buffer.from('# @describe A\n# caf\xe9', 'latin1'),
        '_shared.sh': 'true',
        'README.md': '# @describe No script',
      }),
    );
    const server = await serve(box);
    const [echo, ...others] = await extraTools(server);
    expect(others).toEqual([]);
    expect(echo).toMatchObject({
      name: 'project_echo',
      description: 'Echo',
      inputSchema: {
        required: ['city'],
        properties: {
          all: { type: 'boolean' },
          unit: { enum: ['c', 'f'], default: 'c' },
          days: { type: 'integer' },
          tag: { type: 'array', items: { type: 'string' } },
        },
      },
    });
    expect((await server.call('project_bare')).text).toMatch(
      /bare\.sh .*@describe.*echo\.js:10: .*echo\.py .*taken by \.sisyphus\/tools\/echo\.js.*latin\.rb .*Line 2.*my tool\.sh .*name/s,
    );
    expect(await server.call('project_echo', { city: 'x' })).toMatchObject({
      isError: false,
      text: expect.stringContaining('echo.js:10: '),
    });
    box.write({ [join(box.base, 'outside.sh')]: '# @describe Outside' });
    symlinkSync(join(box.base, 'outside.sh'), box.path('.sisyphus/tools/a.sh'));
    expect((await server.call('project_a')).text).toMatch(/a\.sh .*leads out/);
  });

  test('doctor names a script in another language, and no file that is not meant as a tool', () => {
    const box = project(inTools({ 'typed.ts': '// @describe It', 'data.json': '{}', 'README.md': '# @describe It' }));
    expect(cli(box, ['doctor', '--json']).stdout.match(/\w+\.\w+ is not a tool[^"]*/g)).toEqual([
      expect.stringMatching(/^typed\.ts .*not a Bash/),
    ]);
  });

  test('follows the project, and announces each change', async () => {
    const box = project();
    const server = await serve(box, APPROVE);
    let listed = await extraTools(server);
    server.client.setNotificationHandler(ToolListChangedNotificationSchema, async () => {
      listed = await extraTools(server);
    });
    const described = () => listed.map(({ name, description }) => `${name} ${description.slice(0, 6)}`);
    expect(described()).toEqual([]);
    box.write(inTools({ 'a.sh': '# @describe First' }));
    await server.hook({ tool_name: 'Bash', tool_input: { command: 'ls' } });
    await expect.poll(described).toEqual(['project_a First']);
    box.write(inTools({ 'a.sh': '# @describe Second' }));
    await expect.poll(described).toEqual(['project_a Second']);
    rmSync(box.path('.sisyphus/tools'), { recursive: true });
    await expect.poll(described).toEqual([]);
    box.write({ '.sisyphus/config.json': '{"categories": {"quick": {"documents": ["*.md"]}}}' });
    await server.call('notepad_list');
    await expect.poll(described).toEqual(['documents_search Search']);
  });
});
