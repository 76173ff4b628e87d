import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { runHost } from '../../harness/host.ts';
import { needs, pathWithout, script } from '../checks/running.ts';
import { bash, done, failed, init, succeeded } from '../support/scenes.ts';
import { APPROVE, withPlan } from '../support/world.ts';

const settings = (all) => ({ '.claude/settings.json': JSON.stringify(all) });
const NO_PROOF = { '.sisyphus/config.json': '{"checks": {"proof": false}}' };

test("a check has what Claude's Bash has: a SessionStart hook's PATH, after /clear too, and the host's rg", async () => {
  const command = `echo "export PATH=\\"$CLAUDE_PROJECT_DIR/../tools:\\$PATH\\" DEPLOY=sk-$CLAUDE_CODE_SESSION_ID" >> "$CLAUDE_ENV_FILE"`;
  const box = withPlan(['own-tool && rg -q TODO a.txt', '! rg -q TODO a.txt', 'echo "$DEPLOY"; false'], {
    'a.txt': 'TODO',
    ...settings({ hooks: { SessionStart: [{ matcher: 'clear', hooks: [{ type: 'command', command }] }] } }),
    ...NO_PROOF,
  });
  script(box, '../tools/own-tool', '');
  const scene = {
    *lead() {
      yield init();
      expect(yield done('1')).toMatchObject(succeeded());
      expect(yield done('2')).toMatchObject(failed(/exit code 1/));
      expect(yield done('3')).toMatchObject(failed(/```\n\[masked\]\n```/));
      expect((yield bash('oh-my-claude verify job --yes')).text).toMatch(/own-tool.*passed|passed.*own-tool/);
    },
  };
  await runHost(box, ['/clear', 'go'], scene, { env: { ...APPROVE, PATH: pathWithout(box, 'rg', 'claude') } });
});

test('under a strict sandbox, a check cannot write where Bash cannot', async (context) => {
  needs(context, 'bwrap');
  needs(context, 'socat');
  context.skip(spawnSync('bwrap', ['--unshare-all', '--ro-bind', '/', '/', 'true']).status !== 0, 'no user namespaces');
  const write = 'touch "$HOME/outside"';
  const box = withPlan([write], settings({ sandbox: { enabled: true, allowUnsandboxedCommands: false } }));
  const scene = {
    *lead() {
      expect(yield bash(write)).toMatchObject(failed(/Read-only/));
      yield init();
      expect(yield done('1')).toMatchObject(failed(/could not run[\s\S]*checks\.unsandboxed/));
    },
  };
  await runHost(box, 'go', scene, { env: APPROVE });
  expect(box.has(`${box.home}/outside`)).toBe(false);
});
