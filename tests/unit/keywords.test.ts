import { expect, test } from 'vitest';
import { intentHint } from '../../core/sessions/intent.ts';
import { isMachineMade, readCommand } from '../../core/sessions/keywords.ts';

const PROMPTS = {
  plan: [
    '@plan添加用户登录',
    '@plan no more polling',
    '<ide_opened_file>a.js</ide_opened_file>\n<ide_selection>b\nc</ide_selection>@plan search',
    '@plan runs table with paging',
    '@plan 不同用户的权限',
    'please @plan the migration',
    '@PLAN\nadd search',
    '/sisyphus:plan',
  ],
  ultrawork: [
    'ulw',
    'ulw, fix the build',
    '<ide_opened_file>The user opened a.js.</ide_opened_file>\nulw fix add',
    'hey ulw fix the tests',
    'ulw 不要改测试，修复登录',
    'Some context.\n\nulw fix these:\n- a\n- b',
    'ok, ulw fix the build',
    'fix the build with ultrawork',
    'use ultrawork to port the tests',
    'Here is the log:\n```\nboom\n```\nulw fix it',
    "ulw don't touch the API, just fix the types",
    "Don't change the API. ulw",
    'ulw off-by-one in the pager',
    'ulw cancel button does nothing, fix it',
    '修复登录问题 ulw',
    'ulw修复登录问题',
    'ログインを直して。ulw',
    'Corrige les tests. ultrawork',
    'ulw исправь тесты',
  ],
  cancel: [
    'Cancel ultrawork.',
    'ULW stop',
    'ulw stop, that is wrong',
    'ulw cancel that',
    '@plan cancel this plan',
    'please stop ulw now',
    '/sisyphus:stop-work',
    '/sisyphus:plan cancel',
    'ulw 取消',
    'That is enough. stop ultrawork',
  ],
  undefined: [
    'ultrawork?',
    '<ide_selection>\nulw go\n</ide_selection>\nWhat is this?',
    'ulw deleted my files!',
    'ulw costs too much',
    'should I use ultrawork',
    'I just ran ultrawork',
    'grep -r ultrawork',
    "ultrawork doesn't stop",
    "ultrawork's prompt is long",
    'ulw mode keeps looping',
    'how do I stop ultrawork',
    'add tests for ultrawork',
    'I love ultrawork',
    'do it without ulw',
    'there is a problem with ultrawork',
    'the ulw keyword should be documented',
    'ultrawork and @plan are both modes',
    '@plan is not working',
    'what about @plan',
    'ultrawork是什么',
    '什么是 ultrawork',
    '不要用 ulw',
    'ultraworkとは何ですか',
    'ultrawork가 뭐야',
    'ultrawork ist kaputt',
    'что такое ulw',
    'see https://example.com/ulw',
    'grep for ULW_MODE',
    'ulw.sh fails',
    "it printed 'ulw build'",
    '/review ulw',
    '/start-worker',
    '[sisyphus] Ultrawork is on. /stop-work ends it.',
    'I got this:\n[sisyphus] Stopped.\nulw resumes it',
    '<system-reminder>\nulw go\n</system-reminder>',
    'Stop hook feedback:\nulw go',
  ],
};

test.each(Object.entries(PROMPTS).flatMap(([kind, prompts]) => prompts.map((prompt) => [prompt, kind])))(
  '%j is %s',
  (prompt, kind) => expect(`${readCommand(prompt)?.kind}`).toBe(kind),
);

test('the request is the prompt without its keyword', () => {
  expect(readCommand('please @plan: add `x`').request).toBe('add `x`');
  expect(readCommand('Port the tests. ulw').request).toBe('Port the tests.');
});

test.each([
  ['ultrawork', 'fix the typo in the header', 'trivial'],
  ['planning', 'where is the session stored?', 'exploratory'],
  ['orchestrating', 'should we use Redis or Postgres here?', 'a design question'],
])('in %s, %j reads as %s', (mode, prompt, intent) =>
  expect(intentHint(prompt, mode)).toMatch(new RegExp(`^This prompt reads as ${intent}: .*$`)),
);

test.each([
  ['planning', 'fix the typo in the header'],
  ['planning', 'change the limit in src/a.ts to 5'],
  ['orchestrating', 'yes'],
  ['ultrawork', 'where is the session stored?'],
  ['ultrawork', 'refactor the billing code'],
  ['ultrawork', 'the thing from before'],
])('in %s, %j gets no hint', (mode, prompt) => expect(intentHint(prompt, mode)).toBeUndefined());

test.each([
  ['<task-notification>\n<status>completed</status>\n</task-notification>\nMore at /tmp/x', true],
  ['<teammate-message teammate_id="bob">ulw go</teammate-message>', true],
  [
    'Another Claude session sent a message:\n<teammate-message teammate_id="bob">\nulw\n</teammate-message>\n\nIt…',
    true,
  ],
  ['<bash-stdout>ok</bash-stdout><bash-stderr></bash-stderr>', true],
  ['<ide_selection>const a = 1</ide_selection>\nwait, not this one', false],
  ['<date-picker> is the wrong component, hold on', false],
])('%j was made by a machine: %s', (prompt, expected) => expect(isMachineMade(prompt)).toBe(expected));
