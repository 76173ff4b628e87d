import { expect, test } from 'vitest';
import { isMachineMade } from '../../core/sessions/keywords.ts';
import { answerTag, type Interview, readTag } from '../../core/team/interview.ts';
import { project, type } from '../support/world.ts';

/** For each prompt: the reply's tag, cycle and locus, and a mark for a suggested jump or a fault. */
function play(prompts) {
  let standing: Interview | undefined;
  return prompts.map((prompt) => {
    const { interview, instruction } = answerTag(standing, readTag(prompt), 'x');
    standing = interview;
    const [, opening, tag, cycle, locus] = /make <(\w+)>.*Tag=(\w+) .*Cycle=(\d)\/3 \| Locus=(.*)\]$/s.exec(
      instruction,
    );
    expect(tag.replace(/_\d+$/, '')).toBe(opening);
    return `${tag} ${cycle} ${locus}${/suggest a jump/.test(instruction) ? ' jump' : ''}${/faulty/.test(instruction) ? ' fault' : ''}`;
  });
}

test.each([
  ['<g>, !<q>, <o>, <c>, <o> --minor, <o_f>', 'g_1 1 x, q_1 1 x, o_1 1 x, c_1 1 x, o_2 2 x, o_f_1 2 x'],
  [
    '<o>, <c>, <o>, <c>, <o>, <c>, <o>, <o_f>',
    'o_1 1 x, c_1 1 x, o_2 2 x, c_2 2 x, o_3 3 x, c_3 3 x jump, o_4 3 x jump, o_f_1 3 x',
  ],
  ['<q>, <q>, <q>, <q>, <e> --<g>, <q>', 'q_1 1 x, q_2 2 x, q_3 3 x, q_4 3 x jump, g_1 1 x-2, q_1 1 x-2'],
  ['<q>, <e_o>, <o> --correct --<q>, <e> --o_f', 'q_1 1 x, o_1 1 x-2, q_1 1 x-3, o_f_1 1 x-4'],
  ['<e_o>, <o_f> --incorrect', 'o_1 1 x, c_1 1 x'],
  ['<q> --correct --incorrect, <q> --minor --major, <q>', 'c_1 1 x fault, c_1 1 x fault, q_1 1 x'],
  ['<e>, <e> --<e>, <q> --<g>, <e> --<g> --<q>, <g> --sure', 'c_1 1 x fault, '.repeat(5).slice(0, -2)],
])('%s', (prompts, replies) => {
  expect(play(prompts.split(', ')).join(', ')).toBe(replies);
});

test.each([
  ['<o> --incorrect --major\r\nToo big', { tag: 'o', modifiers: ['incorrect', 'major'], rest: 'Too big' }],
  [' <q> what about --force?', { tag: 'q', modifiers: [], rest: 'what about --force?' }],
  ['<o> --minor, rename the column', { tag: 'o', modifiers: ['minor'], rest: 'rename the column' }],
  ['<c> --incorrect. We use Postgres', { tag: 'c', modifiers: ['incorrect'], rest: 'We use Postgres' }],
  ['<o> --correct, --minor: x', { tag: 'o', modifiers: ['correct', 'minor'], rest: 'x' }],
  ['<e>--<g>.', { tag: 'e', modifiers: ['<g>'], rest: '' }],
  ['<q>What about refunds?', { tag: 'q', modifiers: [], rest: 'What about refunds?' }],
  ['<q>To be</q>', undefined],
  ['<g>缓存', { tag: 'g', modifiers: [], rest: '缓存' }],
  ['!<q>\nIs </q> a tag?', { tag: 'q', modifiers: [], rest: 'Is </q> a tag?' }],
  ['<q> To be </q> renders wrongly', undefined],
  ['<g><path/>', undefined],
  ['<g id="a">', undefined],
  ['Go on\n<o>', undefined],
  ['<b> bold', undefined],
])('the tag of %j', (prompt, tagged) => {
  expect(readTag(prompt)).toEqual(tagged);
});

test("a tagged prompt is a person's, even if it ends in markup", () => {
  expect(['<o_f>\nUse <b>this</b>', '<e_o> <i>x</i>', '<o_file>x</o_file>'].map(isMachineMade)).toEqual([
    false,
    false,
    true,
  ]);
});

test('a tag counts only while planning, and a prompt without one is heard as before', async () => {
  const box = project();
  expect([(await type(box, '<o>')).toModel, box.has('.sisyphus')]).toEqual(['', false]);
  expect((await type(box, '@plan <g> cache the feed')).toModel).toMatch(
    /You are Prometheus.*\n\[Version=v1\.4 \| Tag=g_1 \| Sources=none \| Assumptions=N \| Cycle=1\/3 \| Locus=cache-the-feed\]$/s,
  );
  expect((await type(box, 'Redis, please.')).toModel).toBe('');
  expect((await type(box, '<g> --incorrect')).toModel).toMatch(/wrong.*Tag=g_2 .*Cycle=2\/3/s);
  expect((await type(box, '<g>', 'another')).toModel).toBe('');
  await type(box, 'start over');
  expect((await type(box, '<g>')).toModel).toMatch(/Tag=g_1 .*Cycle=1\/3/);
  await type(box, '@plan cancel');
  expect((await type(box, '<g>')).toModel).toBe('');
});
