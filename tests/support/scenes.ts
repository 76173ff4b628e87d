import { expect } from 'vitest';
import { delegate } from '../../harness/model.ts';
import { plugin, use } from '../../harness/moves.ts';
import { planOf } from './world.ts';

/** Pieces of scripts that several host tests share. */

export const FOREGROUND = { run_in_background: false };
export const init = (plan_name = 'job') => plugin('boulder_init', { plan_name });
export const done = (task) => plugin('boulder_update', { task, status: 'done' });
export const write = (box, file, content = '') => use('Write', { file_path: box.path(file), content });
export const bash = (command) => use('Bash', { command });
export const failed = (pattern) => ({ results: [{ isError: true, text: expect.stringMatching(pattern) }] });
export const succeeded = (pattern = /^/) => ({ results: [{ isError: false, text: expect.stringMatching(pattern) }] });

/** The whole of an ultrawork job, with the guards on the way. It leaves `made.txt`. */
export const ultrawork = (box) => ({
  *lead(first) {
    expect(first.text.match(/You are Sisyphus/g)).toHaveLength(1);
    expect(yield write(box, 'made.txt')).toMatchObject(failed(/does not edit/));
    yield plugin('plan_save', { name: 'job', content: planOf(['cat made.txt']) });
    yield init();
    expect((yield delegate('[task 1]', FOREGROUND)).text).toContain('+made');
    yield done('1');
    expect(yield plugin('boulder_complete')).toMatchObject(succeeded(/1 verified/));
    expect(yield bash('oh-my-claude status')).toMatchObject(succeeded(/1\/1 done/));
  },
  *subagent() {
    yield write(box, 'made.txt', 'made');
  },
});

/** Holds one part of a script until another reaches some point. */
export function gate() {
  let resolve = () => {};
  const promise = new Promise((open) => (resolve = open));
  return { promise, resolve };
}
