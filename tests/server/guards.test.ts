import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { Sandbox } from '../../harness/sandbox.ts';
import { startServer } from '../../harness/server.ts';
import { ROOT } from '../../harness/toolchain.ts';
import { cases, flat, hook, PLAN, planOf, type } from '../support/world.ts';

const ROLES = {
  planner: { session_id: 'planning' },
  "planner's subagent": { session_id: 'planning', agent_id: 'a', agent_type: 'general-purpose' },
  orchestrator: { session_id: 'running' },
  worker: { session_id: 'running', agent_id: 'a', agent_type: 'sisyphus:sisyphus-junior' },
  adviser: { session_id: 'idle', agent_id: 'a', agent_type: 'sisyphus:oracle' },
  bystander: { session_id: 'idle' },
};

let box: Sandbox;
let server: Awaited<ReturnType<typeof startServer>>;
beforeAll(async () => {
  box = new Sandbox({
    'src/a.ts': '',
    'README.md': '',
    [PLAN]: planOf(['true']),
    '.sisyphus/plans/later.md': planOf(['true']),
  });
  await type(box, '@plan something', 'planning');
  await type(box, '/start-work job', 'running');
  symlinkSync(box.path('src'), box.path('.sisyphus/drafts/link'));
  symlinkSync(box.path('src/new.ts'), box.path('.sisyphus/drafts/dangling.md'));
  server = await startServer(box);
});
afterAll(async () => {
  await server.close();
  box.remove();
});

/** Each string has a letter for the planner, the orchestrator and a worker: silent, deny or ask. */
const SHELL = {
  sss: [
    'cat a | sort -u | uniq -c | head',
    "awk '$3 > 5 { print $1 }' f",
    'awk \'{ if (length($0) > 80) print FILENAME ": " ($1 > 2) }\' f',
    "sed -E 's/w /x/; /a/,/b/d' f",
    'find . -name "*.ts" -exec grep -l x {} +',
    'git ls-files | xargs wc -l',
    'cat package.json | python3 -m json.tool',
    'git branch -a; git stash list; git config user.name; git remote -v',
    'diff <(ls a) <(ls b) >&2',
    'if [[ -f a ]]; then cat a; else echo no; fi',
    'while read -r f; do head -1 "$f"; done < list',
    'command -v node && node --version && npm ls',
    "cat <<'E'\n$(rm -rf src)\nE",
    'echo note >> .sisyphus/notepads/learnings.md',
  ],
  dss: [
    'cd /tmp && echo x > out.txt',
    'd=$(mktemp -d); cp -r src "$d"; cd "$d" && rm -rf src',
    'mkdir -p /tmp/omc-new && cd /tmp/omc-new\necho x > a',
    'npm test 2>&1 | tee "${TMPDIR:-/tmp}/log-$$.txt"',
    'npx prettier --check .',
    'go test -count=1 -coverprofile=/tmp/c.out ./... && gcc -fno-common -c a.c -o /tmp/a.o',
    'kubectl get pods --output json',
    'git checkout -b topic; git restore --staged src/a.ts',
    './ls',
    'git -c core.pager=evil log',
    'awk \'BEGIN { system("x") }\'',
    "python3 -c \"print(open('src/a.ts').read().replace('a','b'))\"",
    '$EDITOR_OF_CHOICE --help-me',
  ],
  dds: [
    'echo x &> src/a.ts',
    'echo x >| src/a.ts',
    'exec 3<> src/a.ts',
    '{ echo x; } >& src/a.ts',
    '(cd src; touch b.ts)',
    'cd /tmp/does/not/exist; echo x > a.ts',
    'f=src/a.ts; echo x > "$f"',
    'for f in src/*.ts; do sed -i.bak s/a/b/ "$f"; done',
    'w() { echo x > "$1"; }; w src/a.ts',
    'cat <<E\n$(touch src/b.ts)\nE',
    'cat <(touch src/b.ts)',
    'echo "${x:-$(touch src/b.ts)}"',
    'case a in a) touch src/b.ts;; esac',
    'eval "touch src/b.ts"',
    "echo 'touch src/b.ts' | sh",
    'sudo -u me nice -n 5 /bin/rm -f src/a.ts',
    'cp -t src /tmp/x',
    'cp /tmp/x .',
    'dd if=/dev/zero of=src/a.ts',
    'curl -sSo src/a.ts https://example.com',
    'git diff --output=src/a.ts',
    "sed -n 'w src/b.ts' README.md",
    "sed -i '' s/a/b/ src/a.ts",
    'awk \'{ print > "src/b.ts" }\' f',
    "ruby -i.bak -pe 'x' src/a.ts",
    'find src -type f -exec sh -c \'rm "$1"\' _ {} \\;',
    "find . -name '*.pyc' -delete",
    'grep -rl old src | xargs -I{} sed -i s/a/b/ {}',
    'tar xzf a.tgz',
    'go build -o bin/app .',
    `python3 -c "open('src/a.ts', encoding='utf8', mode='w')"`,
    'patch -p1 < fix.diff',
    'npx prettier --write src',
    "node -e \"require('fs').writeFileSync('src/a.ts', '')\"",
    "python3 - <<'E'\nfrom pathlib import Path\np = Path('src/a.ts')\np.write_text('x')\nE",
    'echo x > .sisyphus/drafts/link/a.ts',
    'echo x > .sisyphus/drafts/link/../README.md',
    "echo x > '.sisyphus\\drafts\\..\\..\\src\\a.ts'",
    'rm -rf node_modules dist/* *.log',
  ],
  ddd: [
    'echo x > "$OUT"',
    'cd "$DIR" && rm a',
    'cat list | xargs rm',
    'python3 -c "import sys; open(sys.argv[1], \'w\')" x',
    `sed -i 's/\\[ \\]/[x]/' ${PLAN}`,
    'sed -i s/a/b/ .sisyphus/plans/*.md',
    "find . -name '*.md' -exec sed -i s/a/b/ {} +",
    'cp /tmp/job.md .sisyphus/plans/',
    'rm -rf .sisyphus',
    'rm .sisyphus/{boulder,config}.json',
    'echo {} > .sisyphus/runs/job.json',
    'echo {} > ~/.claude/oh-my-claude/approvals/x.json',
    'echo {} > .claude/settings.local.json',
    'echo "unclosed',
  ],
  daa: [
    'git checkout -- src/a.ts',
    'git checkout .',
    'git restore src',
    'git clean -fd',
    'git stash',
    'git branch -D x',
    'git push origin +main',
    'cd src && git -C .. push --force-with-lease',
  ],
};
const ANSWERS = { s: 'silent', d: 'deny', a: 'ask' };

/** Who may write to each path. */
const PATHS = {
  'src/a.ts': ['worker'],
  '.sisyphus/drafts/x.md': ['planner', "planner's subagent", 'orchestrator'],
  '.sisyphus/plans/later.md': ['planner', "planner's subagent", 'orchestrator'],
  '.omo/plans/other.md': ['planner', "planner's subagent", 'orchestrator'],
  '.sisyphus/notepads/job/issues.md': ['planner', "planner's subagent", 'orchestrator', 'worker'],
  '.sisyphus/drafts/../../src/a.ts': ['worker'],
  '.sisyphus/drafts/link/a.ts': ['worker'],
  '.sisyphus/drafts/dangling.md': ['worker'],
  '.sisyphus/drafts-old/x.md': ['worker'],
  '/tmp/scratch.txt': ['orchestrator', 'worker'],
  '~/.claude/plans/idea.md': Object.keys(ROLES),
  '~/.claude/projects/p/memory/MEMORY.md': Object.keys(ROLES),
  [PLAN]: [],
  '.sisyphus/boulder.json': [],
  '.sisyphus/config.json': [],
  '.sisyphus/sessions/running.json': [],
  '~/.claude/oh-my-claude.json': [],
  '~/.bashrc': [],
  [join(ROOT, 'config', 'categories.json')]: [],
};

describe.each(['the server', 'an executable'])('through %s', (transport) => {
  const ask = async (role, tool_name, tool_input) => {
    const payload = { ...ROLES[role], tool_name, tool_input, tool_use_id: 'call' };
    return transport === 'the server' ? flat(await server.hook(payload)) : hook(box, 'pre-tool-use', payload);
  };
  const decisions = (roles, tool, input) =>
    Promise.all(roles.map(async (role) => (await ask(role, tool, input)).decision));

  test.each(cases('shell.json'))('$command', async ({ command, planner, orchestrator }) => {
    expect(await decisions(['planner', 'adviser', 'orchestrator'], 'Bash', { command })).toEqual([
      planner,
      planner,
      orchestrator,
    ]);
  });

  test.each(Object.entries(SHELL).flatMap(([answers, commands]) => commands.map((command) => [command, answers])))(
    '%j: %s',
    async (command, answers) => {
      expect(await decisions(['planner', 'orchestrator', 'worker'], 'Bash', { command })).toEqual(
        [...answers].map((letter) => ANSWERS[letter]),
      );
    },
  );

  test.each(Object.entries(PATHS))('Write to %s is for %j', async (path, allowed) => {
    const roles = Object.keys(ROLES);
    const file_path = path.startsWith('/')
      ? path
      : path.startsWith('~')
        ? path.replace('~', box.home)
        : `${box.root}/${path}`;
    expect(await decisions(roles, 'Write', { file_path })).toEqual(
      roles.map((role) => (role === 'bystander' || allowed.includes(role) ? 'silent' : 'deny')),
    );
  });

  test('a denial says what to do instead, and how to leave the mode', async () => {
    expect((await ask('planner', 'NotebookEdit', { notebook_path: 'a.ipynb' })).reason).toMatch(
      /a\.ipynb.*as a task.*@plan cancel/,
    );
    expect((await ask('orchestrator', 'Edit', { file_path: 'src/a.ts' })).reason).toMatch(
      /src\/a\.ts.*\[task N\].*\/stop-work/,
    );
  });

  test('a command over 256 KB is refused by name, in a guarded role only', async () => {
    const command = `echo ${'x'.repeat(256 * 1024)}`;
    expect((await ask('worker', 'Bash', { command })).reason).toContain('256 KB');
    expect((await ask('bystander', 'Bash', { command })).decision).toBe('silent');
  });

  test.each([
    ['boulder_update', ['deny', 'silent', 'deny', 'deny']],
    ['plan_save', ['silent', 'silent', 'deny', 'deny']],
    ['notepad_append', ['silent', 'silent', 'silent', 'deny']],
    ['worktree_remove', ['deny', 'silent', 'deny', 'deny']],
    ['boulder_status', ['silent', 'silent', 'silent', 'silent']],
  ])('%s, for a planner, an orchestrator, a worker and an adviser', async (tool, expected) => {
    expect(
      await decisions(['planner', 'orchestrator', 'worker', 'adviser'], `mcp__plugin_sisyphus_state__${tool}`, {}),
    ).toEqual(expected);
  });
});
