import glob from 'fast-glob';
import { expect, test } from 'vitest';
import { runHost } from '../../harness/host.ts';
import { delegate } from '../../harness/model.ts';
import { bash, FOREGROUND, init, write } from '../support/scenes.ts';
import { slowProject } from '../support/slow-compiler.ts';
import { APPROVE, PLAN, planOf } from '../support/world.ts';

test("the compiler starts with a task, and its worker's late errors reach it at its next call and at its stop", async () => {
  const { box, env, release, hold, runs } = slowProject({
    [PLAN]: planOf([{ Files: '`*.go`', Verify: 'test -f a.go', Proof: 'none' }]),
  });
  const outcomes = () => glob.sync('**/*.outcome', { cwd: box.home, dot: true });
  const script = {
    *lead() {
      yield init();
      expect((yield delegate('[task 1]', FOREGROUND)).conversation).not.toContain('undefined: BAD');
    },
    async *subagent() {
      await expect.poll(runs).toBe(1);
      expect((yield write(box, 'c.go', 'BAD\n')).text).toContain('still running');
      release();
      await expect.poll(outcomes).toHaveLength(1);
      expect((yield bash('ls')).text).toContain('Your edits to c.go introduced 1 error:\nc.go:1: undefined: BAD');
      hold();
      expect((yield write(box, 'd.go', 'BAD\n')).text).not.toContain('[sisyphus]');
      setTimeout(release, 500);
      expect((yield 'Done, with no errors.').text).toMatch(/d\.go:1: undefined: BAD.*whole report again/s);
    },
  };
  const { model } = await runHost(box, '/start-work', script, { env: { ...APPROVE, ...env } });
  expect(model.heard.filter(({ agent }) => agent).at(-1).conversation).toContain('d.go:1');
});

test('with no mode on, the main thread hears of its late error as it ends its turn', async () => {
  const { box, env, release } = slowProject();
  const script = {
    *lead() {
      yield write(box, 'c.go', 'BAD\n');
      setTimeout(release, 500);
      expect((yield 'Done.').text).toContain('c.go:1: undefined: BAD');
    },
  };
  await runHost(box, 'Add c.go', script, { env });
  expect(box.has('.sisyphus')).toBe(false);
});
