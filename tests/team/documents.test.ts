import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { collectDocuments } from '../../core/team/documents/collect.ts';
import { passagesOf } from '../../core/team/documents/passages.ts';
import { search } from '../../core/team/documents/search.ts';
import { fillVariables } from '../../core/team/variables.ts';
import { ENCODINGS, flat, project, serve, type, withPlan } from '../support/world.ts';

const TEXTS = {
  'refunds.md': '# Money\n\nAmounts are whole cents.\n\n## Refunds\n\nA refund is retried twice, and then logged.\n',
  'api.rst': 'Paging\n======\n\nCall parse_invoice for each page.\n\nErrors\n------\n\nAn error has a code.\n',
  'zh.md': '# 支付\n\n退款必须在十四天内完成，接口要保证幂等。\n',
  'ja.md': '# 認証\n\nセッションの有効期限は三十分です。APIキーは使いません。\n',
  'ko.md': '비밀번호는 해시로 저장합니다.\n',
  'ru.md': 'Миграции запускаются вручную.\n',
  'a.md': 'How we write tests: with JSON fixtures.\n',
  'b.md': 'Create an index. Validate, migrate, deploy. Authenticate while you wait.\n',
  'c.md': 'Order statuses and Aliases. Call roundTotal() or the HTTPServer on GitHub.\n',
  'd.md': 'Plan C is in R.\n',
  'e.md': 'We use C# and C++17.\n',
  'f.md': '돈은 정수다. 추천 목록.\n',
  'g.md': 'Цена округляется. Счёт хранится. Разный подход.\n',
  'fr.md': 'La sécurité des données passe avant tout.\n'.normalize('NFD'),
};
const DOCUMENTS = Object.entries(TEXTS).map(([path, text]) => ({ path, bytes: Buffer.from(text) }));

test.each([
  ['Refunding', 'refunds.md:5'],
  ['retry', 'refunds.md:5'],
  ['log', 'refunds.md:5'],
  ['amount in cents', 'refunds.md:1'],
  ['parseInvoice()', 'api.rst:1'],
  ['error codes', 'api.rst:6'],
  ['实现退款功能', 'zh.md:1'],
  ['幂等', 'zh.md:1'],
  ['ｾｯｼｮﾝの期限を延ばす', 'ja.md:1'],
  ['비밀번호를 바꾼다', 'ko.md:1'],
  ['миграция', 'ru.md:1'],
  ['SÉCURITÉ', 'fr.md:1'],
  ['fund', undefined],
  ...['how do we write tests', 'test', 'JSON'].map((query) => [query, 'a.md:1']),
  ...['index', 'validation', 'migration', 'deployment', 'authentication', 'while'].map((query) => [query, 'b.md:1']),
  ...['status', 'alias', 'total', 'rounding', 'roundtotal', 'server', 'github'].map((query) => [query, 'c.md:1']),
  ['R', 'd.md:1'],
  ['C#', 'e.md:1'],
  ['c++', 'e.md:1'],
  ['돈을', 'f.md:1'],
  ['추가', undefined],
  ['цены', 'g.md:1'],
  ['счет', 'g.md:1'],
  ['раза', undefined],
  ['state', undefined],
  ['how do we bill', undefined],
  ['.*[(\\', undefined],
])('%s finds %s', (query, place) => {
  const [best] = search(DOCUMENTS, query).hits;
  expect(best && `${best.path}:${best.line}`).toBe(place);
});

test('passages are bounded, lose no word, and start at the line that they name', () => {
  const line = fc.oneof(
    fc.constantFrom('', '# Title', '```', '---', 'word '.repeat(400), '字'.repeat(2000)),
    fc.string({ unit: 'grapheme' }),
  );
  fc.assert(
    fc.property(fc.array(line, { maxLength: 30 }), fc.string({ unit: 'binary' }), (lines, query) => {
      const document = { path: 'a.md', bytes: Buffer.from(lines.join('\n')) };
      const passages = passagesOf(document);
      expect(
        passages
          .map(({ text }) => text)
          .join('')
          .replace(/\s/g, ''),
      ).toBe(lines.join('').replace(/\s/g, ''));
      for (const { line, text } of passages) {
        expect(text.length).toBeLessThan(1700);
        expect(lines[line - 1]).toContain(text.split('\n')[0]);
      }
      search([document], query);
    }),
    { seed: 14, numRuns: 150 },
  );
});

describe.each(['committed', 'none'])('which files are read (repository: %s)', (repository) => {
  const collect = async (box, globs) => {
    const { documents, problems } = await collectDocuments(box.root, globs);
    return { paths: documents.map(({ path }) => path), problems: problems.join('\n') };
  };

  test('nothing that is ignored, secret or outside, by glob or by link', async () => {
    const box = project(
      {
        '.gitignore': '.env\nprivate/\n',
        'docs/.gitignore': 'local.md\n',
        'docs/a.md': 'a',
        'docs/local.md': 'x',
        'docs/.env.production': 'x',
        'private/b.md': 'x',
        '.env': 'x',
      },
      repository,
    );
    box.write({ [join(box.base, 'out', 'c.md')]: 'x', 'docs/untracked.md': 'u' });
    const links = { env: '../.env', ignored: '../private/b.md', out: '../../out/c.md', folder: '../../out', gone: 'x' };
    for (const [name, target] of Object.entries(links)) symlinkSync(target, box.path(`docs/${name}.md`));
    const outside = ['../out/*.md', 'docs/../../out', join(box.base, 'out'), '~/notes'];
    const hidden = ['.env', 'docs/.env.*', 'private', '.git/**', '{..,docs}/out/*', 'docs/folder.md/*'];
    const { paths, problems } = await collect(box, ['**/*.md', ...hidden, ...outside]);
    expect(paths).toEqual(['docs/a.md', 'docs/untracked.md']);
    expect([...outside, '".env"', 'docs/.env.production'].filter((name) => !problems.includes(name))).toEqual([]);
  });

  test('a folder, a file, a glob and an exception', async () => {
    const files = ['docs/a.md', 'docs/old/b.md', 'docs/new/c.md', 'adr/d.md', 'adr/x/e.md', 'app/[id] (1).md', 'f.md'];
    const box = project(Object.fromEntries(files.map((file) => [file, 'text'])), repository);
    expect(await collect(box, ['./docs/', '!docs/old', 'adr\\*', 'app/[id] (1).md'])).toEqual({
      paths: ['adr/d.md', 'app/[id] (1).md', 'docs/a.md', 'docs/new/c.md'],
      problems: '',
    });
  });
});

test("a submodule's documents are read, and a worktree's are not", async () => {
  const [box, handbook] = [project({ 'a.md': 'a' }), project({ 'b.md': 'b' })];
  box.git('-c', 'protocol.file.allow=always', 'submodule', 'add', handbook.root, 'docs/handbook');
  box.git('worktree', 'add', 'side');
  const paths = async (glob) => (await collectDocuments(box.root, [glob])).documents.map(({ path }) => path);
  expect([await paths('**/*.md'), await paths('docs/handbook/*.md')]).toEqual([
    ['a.md', 'docs/handbook/b.md'],
    ['docs/handbook/b.md'],
  ]);
});

const configured = (config) => ({ '.sisyphus/config.json': JSON.stringify(config) });

test('a binary or huge document is named, the rest is searched, and an encoding changes nothing', async () => {
  const box = project({
    ...configured({ documents: ['docs'] }),
    'docs/blob.md': Buffer.from(Array.from({ length: 5000 }, (_, n) => (n * n) % 251)),
    'docs/zeros.md': Buffer.alloc(500),
    'docs/huge.md': 'refund '.repeat(200_000),
    'docs/latin.md': Buffer.from('One\nCaf\xe9 hours\n', 'latin1'),
  });
  const { call } = await serve(box);
  const answers = new Set();
  for (const encode of Object.values(ENCODINGS)) {
    box.write({ 'docs/refunds.md': encode(TEXTS['refunds.md']) });
    answers.add((await call('documents_search', { query: 'retried' })).text);
  }
  expect([...answers]).toEqual([
    expect.stringMatching(
      /^docs\/refunds\.md:5\n```\n## Refunds\n\nA refund.*not text: docs\/blob\.md, docs\/zeros\.md.*1 MB: docs\/huge\.md.*garbled.*docs\/latin\.md:2/s,
    ),
  ]);
  expect((await call('documents_search', { query: 'hours' })).text).toMatch(/^docs\/latin\.md:1/);
});

test("a brief has the few passages that bear on its task, its category's documents and its variables", async () => {
  const many = Array.from({ length: 40 }, (_, n) => `## Refund case ${n}\n\n${'A refund has rules. '.repeat(20)}\n`);
  const tasks = [
    { title: 'Retry a failed refund' },
    { title: 'Add a test for the icon' },
    { title: 'Pick a colour for refunds', Category: 'quick' },
    { title: 'Pick a colour' },
  ];
  const box = withPlan(tasks, {
    ...configured({
      documents: ['docs/**/*.md'],
      variables: { Team: 'Web', team: 7 },
      categories: {
        quick: {
          documents: ['design/*'],
          instructions: '{{Team}}/{{ team }} on {{__os_family__}} in {{__cwd__}}, {{nope}}',
        },
      },
    }),
    'docs/refunds.md': TEXTS['refunds.md'],
    'docs/cases.md': many.join('\n'),
    'docs/testing.md': 'Add a test for the change.',
    'design/colours.md': 'The colour of a refund is ```green```.',
  });
  await type(box, '/start-work');
  const server = await serve(box);
  const briefs = [];
  for (const id of [1, 2, 3, 4])
    briefs.push(flat(await server.hook({ tool_name: 'Agent', tool_input: { prompt: `[task ${id}]` } })).input.prompt);
  const places = briefs.map((brief) => brief.match(/^\w+\/\w+\.md:\d+$/gm) ?? []);
  expect(places.map(([first]) => first)).toEqual(['docs/refunds.md:5', undefined, 'design/colours.md:1', undefined]);
  expect(Math.max(...places.map(({ length }) => length))).toBeLessThanOrEqual(4);
  expect(briefs[1]).not.toContain('documents');
  expect(briefs[2]).toContain('````\nThe colour of a refund is ```green```.\n````');
  expect(briefs[2]).toContain(`Web/7 on unix in ${box.root}, {{nope}}`);
  const more = await server.call('documents_search', { query: 'refund colour' });
  expect(more.text).toMatch(/^design\/colours\.md:1.*best 10 of 4\d/s);
});

test.each([
  ['{{a}} {{b}}', '{{b}} $& $1'],
  ['{{A}} {{constructor}} {{ }} {{a b}} {a}', '{{A}} {{constructor}} {{ }} {{a b}} {a}'],
  ['{{名前}}{{__os__}}', 'falsemine'],
  ['{{__arch__}}|{{__shell__}}|{{__locale__}}|{{__now__}}', expect.stringMatching(/^\w+\|\w+\|[\w-]+\|\d{4}-.*Z$/)],
])('the variables in %s', (text, filled) => {
  expect(fillVariables(text, { a: '{{b}}', b: '$& $1', 名前: false, __os__: 'mine' }, '/x')).toEqual(filled);
});
