import { expect, test } from 'vitest';
import { runHost } from '../../harness/host.ts';
import { delegate } from '../../harness/model.ts';
import { plugin, use } from '../../harness/moves.ts';
import { bash, done, FOREGROUND, failed, init, succeeded, write } from '../support/scenes.ts';
import { cli, modeOf, planOf, project, withPlan } from '../support/world.ts';
import { TEAM } from '../team/sample.ts';

const TASK = { title: 'Round each refund', Verify: 'test -f web/refund.txt' };

test("a worker gets the team's documents, variables and tools, and the user decides on another team's files", async () => {
  const box = withPlan([TASK], TEAM);
  let yes = true;
  const script = {
    *lead() {
      yield init();
      yield delegate('[task 1]', FOREGROUND);
      expect(yield done('1')).toMatchObject(succeeded());
      yield plugin('boulder_complete');
    },
    *subagent({ text }) {
      expect(text).toMatch(/You work for Web on unix\..*docs\/money\.md:1\n```\n# Refunds\n\nRound half to even/s);
      expect(yield plugin('documents_search', { query: '时区' })).toMatchObject(succeeded(/^docs\/time\.md:1/));
      expect(yield plugin('project_deploy', { to: 'a b; c' })).toMatchObject(succeeded(/^1: --to=a b; c$/));
      expect(yield write(box, '.sisyphus/tools/deploy.sh')).toMatchObject(failed(/state or settings/));
      yes = false;
      for (const _ of [1, 2]) {
        expect(yield write(box, 'billing/a.txt')).toMatchObject(failed(/said no/));
        expect(yield bash('echo no > billing/b.txt')).toMatchObject(failed(/said no/));
      }
      yes = true;
      yield write(box, 'billing/a.txt', 'one\n');
      yield bash('echo one > billing/b.txt; false');
      yield bash('echo one > billing/c.txt');
      yes = false;
      expect(yield bash('echo two | tee -a billing/a.txt billing/b.txt billing/c.txt')).toMatchObject(succeeded());
      expect(yield write(box, 'web/refund.txt', 'x')).toMatchObject(succeeded());
    },
  };
  const { dialogs } = await runHost(box, '/start-work', script, { answer: () => yes });
  expect(
    dialogs.slice(1).map(({ reason }) => /(\w)\.txt: owned by @org\/billing|\| echo/.exec(reason)?.[1] ?? reason),
  ).toEqual([expect.stringContaining('| echo "$#: $1"'), ...'abababc']);
  expect(cli(box, ['report', 'job']).stdout).toContain(
    '`@org/billing`: `billing/a.txt`, `billing/b.txt`, `billing/c.txt`',
  );
});

test('a worker in the background asks too, once', async () => {
  const box = withPlan([TASK], TEAM);
  const script = {
    *lead() {
      yield init();
      yield delegate('[task 1]', { run_in_background: true });
      yield 'Waiting.';
      yield done('1');
      yield plugin('boulder_complete');
    },
    *subagent() {
      for (const word of ['one', 'two']) yield bash(`echo ${word} >> billing/a.txt`);
      yield write(box, 'web/refund.txt', 'x');
    },
  };
  const { dialogs } = await runHost(box, '/start-work', script, { answer: () => true });
  expect([dialogs.filter(({ tool }) => tool === 'Bash').length, box.read('billing/a.txt')]).toEqual([1, 'one\ntwo\n']);
});

test("in bypass mode, another team's file is denied", async () => {
  const box = withPlan([TASK], TEAM);
  const script = {
    *lead() {
      yield init();
      yield delegate('[task 1]', FOREGROUND);
      yield done('1');
      yield plugin('boulder_complete');
    },
    *subagent() {
      expect(yield write(box, 'billing/a.txt')).toMatchObject(failed(/@org\/billing.*Nobody is here/s));
      expect(yield bash('touch billing/a.txt')).toMatchObject(failed(/@org\/billing/));
      yield write(box, 'web/refund.txt', 'x');
    },
  };
  // The host refuses this mode to root, unless it is told that it is in a container.
  const options = { args: ['--permission-mode=bypassPermissions'], env: { IS_SANDBOX: '1' } };
  const { dialogs } = await runHost(box, '/start-work', script, options);
  expect([dialogs, box.has('billing/a.txt'), box.has('web/refund.txt')]).toEqual([[], false, true]);
});

test('a tagged interview, in which the planner may call only a read-only tool', async () => {
  const box = project(TEAM);
  const script = {
    *lead({ text }) {
      expect(text).toContain('Tag=q_1 | Sources=none | Assumptions=N | Cycle=1/3 | Locus=round-refunds]');
      expect(yield plugin('project_schema')).toMatchObject(succeeded(/^refunds\(id, cents\)$/));
      expect(yield plugin('project_deploy', { to: 'x' })).toMatchObject(failed(/not marked @readonly/));
      expect((yield '<q>\nWhich way?').text).not.toContain('Tag=');
      expect((yield 'Noted.').text).toMatch(/Do not save it yet.*Tag=o_1 /s);
      expect((yield '<o>\nA draft.').text).toMatch(/plan_save.*Tag=o_f_1 /s);
      const content = planOf([{ ...TASK, Files: '`billing/a.txt`' }]);
      expect(yield plugin('plan_save', { name: 'job', content })).toMatchObject(succeeded(/others.*@org\/billing/));
    },
  };
  const prompts = ['@plan <q> round refunds', 'To even.', '!<o>', '<o_f> --correct\nKeep <b>that</b>'];
  const host = await runHost(box, prompts, script, { answer: () => true });
  expect([host.dialogs.length, modeOf(box, host.sessionId())]).toEqual([1, undefined]);
});

test('a project that has none of this hears of none of it, and its first tool is callable once written', async () => {
  const box = project();
  const script = {
    async *lead({ conversation }) {
      expect(conversation).toContain('state__plan_save');
      expect(conversation).not.toMatch(/documents_search|state__project_/);
      yield write(box, '.sisyphus/tools/hello.sh', '# @describe Greet\necho hello');
      let heard = '';
      for (let tries = 0; tries < 20 && !heard.includes('state__project_hello'); tries++)
        heard = (yield bash('sleep 0.2')).conversation;
      yield use('ToolSearch', { query: 'select:mcp__plugin_sisyphus_state__project_hello' });
      expect(yield plugin('project_hello')).toMatchObject(succeeded(/^hello$/));
    },
  };
  await runHost(box, 'Write a tool.', script, { answer: () => true });
});
