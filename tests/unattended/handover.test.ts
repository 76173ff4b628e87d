import { expect, test } from 'vitest';
import { runHost } from '../../harness/host.ts';
import { delegate } from '../../harness/model.ts';
import { plugin } from '../../harness/moves.ts';
import { done, FOREGROUND, gate, init, succeeded, write } from '../support/scenes.ts';
import { APPROVE, callAs, serve, statuses, statusOf, type } from '../support/world.ts';
import { commitsOf, doubling, forever, hired, honest, source, WORKTREE } from './support.ts';

const chain = () => doubling([{}, { 'Blocked By': '1', Verify: 'node test/1.test.js && node test/2.test.js' }]);

/** A session that does one task in `folder`, and is then told to stop if the plan is not complete. */
const session = (box, task, folder = '.', isLast = false) =>
  runHost(
    box,
    isLast ? '/start-work job' : ['/start-work job', '/stop-work'],
    {
      *lead() {
        yield init();
        yield delegate(`[task ${task}]`, FOREGROUND);
        expect(yield done(task)).toMatchObject(succeeded(/proven/));
        if (isLast) expect(yield plugin('boulder_complete')).toMatchObject(succeeded(/2 proven/));
      },
      *subagent({ text }) {
        expect(text).toContain(`Work in ${box.path(folder)}.`);
        yield write(box, `${folder}/src/${task}.js`, Object.values(source(task))[0]);
      },
    },
    { env: APPROVE },
  );

test('a plan begun with /start-work is finished by run, where its uncommitted work is', async () => {
  const box = chain();
  await session(box, '1');
  const { run, agents } = await hired(box);
  const { code, text } = await run('--no-review');
  expect(code, text).toBe(0);
  expect(text).toContain('since its work so far is not committed (src/1.js). Nothing is committed.');
  expect(agents()).toEqual(['worker 2']);
  expect(statusOf(box).tasks).toMatchObject([{ proof: 'proven' }, { proof: 'proven' }]);
  expect(box.git('rev-list', '--all', '--count')).toBe('1');
});

test('/start-work is refused while a driver lives, and finishes the plan of one that was killed', async () => {
  const box = chain();
  const stalled = gate();
  const { start } = await hired(box, {
    async *worker(hire) {
      if (hire.task === '1') return yield* honest(hire);
      stalled.resolve();
      await forever();
    },
  });
  const { child, result } = start(['run', 'job', '--yes', '--no-review']);
  await stalled.promise;
  expect((await type(box, '/start-work job')).toUser).toContain('already running unattended');
  const refused = await callAs(await serve(box), 'boulder_init', { plan_name: 'job' });
  expect(refused).toMatchObject({ isError: true, text: expect.stringContaining('oh-my-claude stop job') });
  expect(statuses(box)).toEqual(['done', 'in_progress']);

  child.kill('SIGKILL');
  await result;
  await session(box, '2', WORKTREE, true);
  expect(statusOf(box).state).toBe('complete');
  expect(commitsOf(box)).toMatchObject([{ files: ['src/1.js'] }]);
});
