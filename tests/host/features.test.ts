import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { startBackground, stopBackground } from '../../harness/background.ts';
import { runHost, startHost } from '../../harness/host.ts';
import { delegate } from '../../harness/model.ts';
import { costing, plugin, use } from '../../harness/moves.ts';
import { startTerminal } from '../../harness/terminal.ts';
import { bash, done, FOREGROUND, failed, gate, init, succeeded, write } from '../support/scenes.ts';
import { APPROVE, modeOf, project, statuses, statusOf, withPlan } from '../support/world.ts';

/** A run among the host's own features. */

const env = APPROVE;
const idle = { *lead() {} };
const SIDE = '.claude/worktrees/side';
const enter = use('EnterWorktree', { name: 'side' });
const forkOf = (host) => ({ args: ['--resume', host.sessionId(), '--fork-session'], env });

async function openTerminal(box, script, options = {}) {
  const terminal = await startTerminal(box, script, { ...options, env: { ...env, ...options.env } });
  onTestFinished(terminal.close);
  return terminal;
}

test.each([
  ['@plan search', ['draft_update', 'plan_save', 'check_try']],
  ['/start-work', ['boulder_init', 'boulder_update', 'boulder_complete', 'plan_save', 'notepad_append', 'SendMessage']],
  ['ulw go', ['plan_save', 'boulder_update', 'boulder_complete', 'notepad_append', 'SendMessage']],
])("the ToolSearch in the note for %s loads that role's tools", async (prompt, names) => {
  await runHost(withPlan(['true']), prompt, {
    *lead({ text, tools: before }) {
      const { tools } = yield use('ToolSearch', { query: /"(select:[\w,]+)"\./.exec(text)[1] });
      const loaded = tools.filter((name) => !before.includes(name)).map((name) => name.replace(/^mcp__.*__/, ''));
      expect(loaded.sort()).toEqual(names.toSorted());
      expect(before).toContain('AskUserQuestion');
    },
  });
});

describe("the host's worktrees", () => {
  test('claude --bg is told to enter one, and the run follows it there', async () => {
    const box = withPlan(['cat made.txt']);
    const over = gate();
    const script = {
      *lead({ text }) {
        try {
          expect(text).toMatch(/\[sisyphus\].*call EnterWorktree before you start/s);
          expect((yield enter).text).toContain(`now runs in ${box.path(SIDE)}`);
          yield init();
          yield delegate('[task 1]');
          while (!(yield 'Waiting.').text.includes('<task-notification>'));
          expect(yield done('1')).toMatchObject(succeeded());
          expect(yield plugin('boulder_complete')).toMatchObject(succeeded(/1 verified/));
        } finally {
          over.resolve();
        }
      },
      *subagent() {
        yield write(box, `${SIDE}/made.txt`, 'made');
      },
    };
    box.write({ [join(box.home, '.claude', 'settings.json')]: JSON.stringify({ env }) });
    const session = await startBackground(box, '/start-work job', script);
    onTestFinished(session.close);
    await over.promise;
    expect([statusOf(box).state, box.has('made.txt')]).toEqual(['complete', false]);
  });

  test('in mid-run, the run stays with uncommitted work and says so, and follows once that is committed', async () => {
    const box = withPlan(['cat 1.txt', 'cat 1.txt 2.txt']);
    box.trust();
    const script = {
      *lead() {
        yield init();
        yield delegate('[task 1]', FOREGROUND);
        yield done('1');
        expect((yield use('EnterWorktree', { name: 'early' })).text).toMatch(
          /stays in.*not committed \(1\.txt\).*ExitWorktree/,
        );
        yield use('ExitWorktree', { action: 'keep' });
        box.commit('First task');
        expect((yield use('EnterWorktree', { path: box.path('.claude/worktrees/early') })).text).toContain(
          'lacks commits',
        );
        yield use('ExitWorktree', { action: 'keep' });
        expect((yield enter).text).toContain('now runs in');
        yield delegate('[task 2]', FOREGROUND);
        expect(yield done('2')).toMatchObject(succeeded());
        expect(yield plugin('boulder_complete')).toMatchObject(succeeded(/2 verified/));
      },
      *subagent({ text }) {
        expect(yield write(box, text.includes('[task 1]') ? '1.txt' : `${SIDE}/2.txt`, 'made')).toMatchObject(
          succeeded(),
        );
      },
    };
    box.write({ '.git/info/exclude': '.claude/\n' });
    await runHost(box, '/start-work', script, { env });
  });
});

describe('forks', () => {
  /** A fork's parent is known by the size of its last reply. Real replies differ in that, and scripted ones must be told to. */
  const sized = {
    *lead() {
      yield costing({ input_tokens: 500 }, 'Hello.');
    },
  };

  test('--fork-session carries over the mode of the session that it came from, and of no other', async () => {
    const box = project();
    const plain = await runHost(box, 'hello', sized);
    const planning = await runHost(box, ['@plan search', '/compact'], idle);
    const writes = (expected) => ({
      *lead() {
        expect(yield write(box, 'a.txt')).toMatchObject(expected);
      },
    });
    const fork = await runHost(box, 'and then?', writes(failed(/A planner writes only/)), forkOf(planning));
    await runHost(box, 'and then?', writes(succeeded()), forkOf(plain));
    expect(fork.messages).toEqual([expect.stringContaining('still planning')]);
  });

  test('a fork takes a run that is at rest, and leaves one that is being worked on', async () => {
    const box = withPlan([{}, {}]);
    const parent = await startHost(box, {
      async *lead() {
        yield init();
        yield bash('sleep 0.5');
        const early = await runHost(box, 'hello', sized, forkOf(parent));
        expect(early.messages).toEqual([expect.stringContaining('is still running "job"')]);
      },
    });
    await parent.type('/start-work');
    const accepts = {
      *lead() {
        expect(yield plugin('boulder_update', { task: '1', status: 'done', note: 'Seen.' })).toMatchObject(succeeded());
      },
    };
    const fork = await runHost(box, 'continue', accepts, forkOf(parent));
    await parent.type('hello');
    await parent.close();
    expect([modeOf(box, fork.sessionId()), modeOf(box, parent.sessionId())]).toEqual(['orchestrating', undefined]);
    expect(parent.messages.at(-1)).toContain('moved to a fork');
  });

  test.each([
    ['/background', (terminal) => terminal.type('/background')],
    ['the left arrow', (terminal) => terminal.keys('Left')],
  ])('/branch and then %s take the run along, with its worker', async (_, leave) => {
    const box = withPlan(['cat made.txt']);
    const over = gate();
    const sessions = new Set();
    const owner = () => JSON.parse(box.read('.sisyphus/runs/job.json')).owner;
    const script = {
      *lead(first) {
        try {
          sessions.add(first.session);
          yield 'Ready?';
          sessions.add((yield 'Ready?').session);
          yield delegate('[task 1]');
          const woken = yield 'Delegated.';
          sessions.add(woken.session);
          expect(woken.text).toMatch(/\[sisyphus\].*made\.txt/s);
          expect(yield write(box, 'a.txt')).toMatchObject(failed(/does not edit/));
          yield done('1');
          yield plugin('boulder_complete');
        } finally {
          over.resolve();
        }
      },
      async *subagent({ session }) {
        // The request that was cut off by the move is made again.
        let heard = { session };
        while (heard.session === session) {
          await expect.poll(owner).not.toBe(session);
          heard = yield bash('true');
        }
        yield write(box, 'made.txt', 'made');
      },
    };
    box.write({ [join(box.home, '.claude', 'settings.json')]: JSON.stringify({ env }) });
    const terminal = await openTerminal(box, script);
    onTestFinished(() => stopBackground(box));
    await terminal.type('/start-work job');
    await terminal.waitFor('waiting for your answer');
    await terminal.type('/branch');
    await terminal.waitFor('Branched');
    await terminal.type('continue');
    await terminal.waitFor('still running');
    await leave(terminal);
    await over.promise;
    expect([sessions.size, statuses(box), statusOf(box).state]).toEqual([3, ['done'], 'complete']);
  });
});

test('with agent teams on, a named Oracle cannot write, and an idle teammate does not stall Stop', async () => {
  const box = withPlan(['true']);
  const script = {
    *lead() {
      yield delegate('Stand by', { name: 'bob', subagent_type: 'Explore' });
      expect((yield 'Launched.').text).toContain('<teammate-message');
      yield 'Bob is idle.';
      yield delegate('Advise', { name: 'sage', subagent_type: 'sisyphus:oracle', ...FOREGROUND });
    },
    async *subagent({ text }) {
      if (text.includes('Advise')) refusal = yield bash('touch a.txt');
      else await terminal.waitFor('Launched.');
    },
  };
  let refusal = {};
  const terminal = await openTerminal(box, script, { env: { CLAUDE_CODE_EXPERIMENTAL_AGENT_TEAMS: '1' } });
  await terminal.type('get a teammate');
  await terminal.waitFor('Bob is idle.');
  await terminal.type('/start-work job');
  await terminal.waitFor('3 reminders with no progress');
  expect(refusal).toMatchObject(failed(/only reads/));
});

test("a worker may write in a folder given with --add-dir, and a planner in the host's plansDirectory", async () => {
  const box = withPlan([{}], { '.claude/settings.json': JSON.stringify({ plansDirectory: 'docs/plans' }) });
  const [added, other] = ['library', 'other'].map((name) => join(box.home, name));
  box.write({ [`${added}/old.txt`]: '' });
  const script = {
    *lead() {
      expect(yield write(box, 'docs/plans/idea.md')).toMatchObject(succeeded());
      for (const file of ['docs/plans/run.js', 'docs/idea.md', `${added}/a.txt`])
        expect(yield write(box, file)).toMatchObject(failed(/A planner writes only/));
      yield 'Planned.';
      expect(yield write(box, `${added}/a.txt`)).toMatchObject(failed(/does not edit/));
      yield delegate('[task 1]', FOREGROUND);
    },
    *subagent() {
      expect(yield write(box, `${added}/a.txt`)).toMatchObject(succeeded());
      expect(yield bash(`touch '${other}'`)).toMatchObject(failed(/Not writing/));
    },
  };
  await runHost(box, ['@plan x', '/start-work'], script, { args: ['--add-dir', added] });
  expect(box.has(`${added}/a.txt`)).toBe(true);
});
