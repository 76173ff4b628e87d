import { mkdirSync, rmSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { which } from '../../core/system/which.ts';
import { runHost, startHost } from '../../harness/host.ts';
import { delegate } from '../../harness/model.ts';
import { startTerminal } from '../../harness/terminal.ts';
import { FOREGROUND, gate, init } from '../support/scenes.ts';
import { APPROVE, cli, PLAN, project, withPlan } from '../support/world.ts';

const INSTALLED = { plugins: [] };
const silent = { *lead() {} };
const findings = (box) =>
  JSON.parse(cli(box, ['doctor', '--json']).stdout).checks.filter(({ status }) => status !== 'ok');

test('the session that first trusts a folder says to reload, and the next one does not', async () => {
  const onboarded = { hasCompletedOnboarding: true, customApiKeyResponses: { approved: ['dummy'] } };
  const box = project({ '../my home/.claude.json': JSON.stringify(onboarded) });
  cli(box, ['install', '--project', '.']);
  const first = await startTerminal(box, silent, { ...INSTALLED, opensWith: 'Yes, I trust this folder' });
  try {
    await first.choose('Yes, I trust this folder');
    await first.waitFor('Type /reload-plugins');
    expect(findings(box)).toMatchObject([{ check: 'trust', fix: expect.stringContaining('/reload-plugins') }]);
    await first.type('/reload-plugins');
    await first.waitFor('Reloaded');
    await first.type('/start-work');
    await first.waitFor('● Done.');
    expect(first.model.heard[0].conversation).toMatch(/^(?=.*sisyphus:oracle)(?=.*The user wants a saved plan)/s);
  } finally {
    await first.close();
  }

  const second = await startTerminal(box, silent, INSTALLED);
  try {
    // Tab takes the first suggestion, which is the plugin's own folder.
    await second.keys('-l', '@plan');
    await second.waitFor('skills/plan/');
    await second.keys('Tab');
    await second.waitFor(/❯.@\S*skills\/plan\//);
    await second.type(' export orders');
    expect(await second.waitFor('● Done.')).not.toContain('/reload-plugins');
    expect(second.model.heard[0].text).toContain('You are Prometheus');
  } finally {
    await second.close();
  }
  expect(findings(box)).toEqual([]);
});

test('after one start with no node, doctor finds why the server stays off, and its fix works', async () => {
  const box = project();
  cli(box, ['install', '--global']);
  mkdirSync(box.path('../bin'));
  symlinkSync(which('git'), box.path('../bin/git'));
  const server = async (env = {}) => {
    const { events } = await runHost(box, 'hello', silent, { ...INSTALLED, env });
    return events.find(({ subtype }) => subtype === 'init').mcp_servers[0].status;
  };
  expect([await server({ PATH: box.path('../bin') }), await server()]).toEqual(['failed', 'failed']);
  const [finding, ...others] = findings(box);
  expect([finding, others]).toMatchObject([{ check: 'server', status: 'fail' }, []]);
  rmSync(/delete (.*) and restart/.exec(finding.fix)[1]);
  expect([await server(), findings(box)]).toEqual(['connected', []]);
});

test("archive refuses while an open session's worker runs, and not once that session is killed", async () => {
  const box = withPlan(['cat a.txt']);
  const [working, released] = [gate(), gate()];
  const script = {
    *lead() {
      yield init();
      yield delegate('[task 1]', FOREGROUND);
    },
    async *subagent() {
      working.resolve();
      await released.promise;
      yield 'Done.';
    },
  };
  const host = await startHost(box, script, { env: APPROVE });
  const turn = host.type('/start-work').catch(() => {});
  await working.promise;
  const refused = cli(box, ['archive', 'job', '--yes']);
  process.kill(host.pid, 'SIGKILL');
  await turn;
  released.resolve();
  await host.close();
  expect(refused).toMatchObject({ code: 1, stderr: expect.stringMatching(/task 1.*\/stop-work/) });
  expect([cli(box, ['archive', 'job', '--yes']).code, box.has(PLAN)]).toEqual([0, false]);
});
