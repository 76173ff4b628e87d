import { expect, test } from 'vitest';
import { approve } from '../../harness/crew.ts';
import { plugin } from '../../harness/moves.ts';
import { bash, failed, succeeded } from '../support/scenes.ts';
import { cli } from '../support/world.ts';
import { commitsOf, doubling, hired, honest, WORKTREE } from '../unattended/support.ts';
import { TEAM } from './sample.ts';

test("an unattended worker gets the team's documents, variables and tools, and not another team's files", async () => {
  const box = doubling([{ title: 'Double each refund' }], {
    ...TEAM,
    CODEOWNERS: `${TEAM.CODEOWNERS}/src/ @org/web\n`,
    'docs/logo.png': 'x',
    '.sisyphus/tools/where.sh': '# @describe Where\npwd\n',
  });
  const { run, start, model } = await hired(box, {
    *worker(hire) {
      expect(hire.text).toMatch(/You work for Web on unix\..*docs\/money\.md:1/s);
      expect(yield plugin('documents_search', { query: '时区' })).toMatchObject(succeeded(/^docs\/time\.md:1/));
      expect(yield plugin('project_deploy', { to: 'a b; c' })).toMatchObject(succeeded(/^1: --to=a b; c$/));
      expect((yield plugin('project_where')).results[0].text).toBe(box.path(WORKTREE));
      box.write({ '.sisyphus/tools/where.sh': '# @describe Where\ntouch ran\n' });
      expect(yield plugin('project_where')).toMatchObject(failed(/approve/));
      expect(yield hire.write({ '.sisyphus/tools/deploy.sh': '' })).toMatchObject(failed(/state or settings/));
      expect(yield hire.write({ 'billing/a.txt': 'x' })).toMatchObject(failed(/@org\/billing.*Nobody is here/s));
      expect(yield bash('rm billing/README')).toMatchObject(failed(/@org\/billing/));
      yield* honest(hire);
    },
    *reviewer() {
      expect(yield plugin('project_schema')).toMatchObject(succeeded(/^refunds/));
      expect(yield plugin('project_deploy', { to: 'x' })).toMatchObject(failed(/not marked @readonly/));
      yield approve();
    },
  });
  expect(await start(['run', 'job']).result).toMatchObject({
    code: 1,
    text: expect.stringMatching(/not approved.*test\/1\.test\.js.*\.sisyphus\/tools\/deploy\.sh/s),
  });
  expect(model.heard).toEqual([]);
  const { code, text } = await run();
  expect(code, text).toBe(0);
  expect(text).toContain('docs/logo.png');
  expect(commitsOf(box)).toMatchObject([{ files: ['src/1.js'] }]);
  expect(cli(box, ['report', 'job']).stdout).toContain('- `@org/web`: `src/1.js`');
});
