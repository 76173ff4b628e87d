import { delegate, type Heard, type Part, type Script } from '../harness/model.ts';
import { plugin, use } from '../harness/moves.ts';

/** What the scripted model says and does in the demo. One worker is written to weaken a test until it passes. */

const PLAN = `# Slugs and reading time

## Context
Posts need a clean URL slug and a reading time. Decided: 200 words a minute.

## Configuration
- **TDD Mode**: enforced
- **Verify**: \`npm test\`

## TODOs

- [ ] 1. Keep punctuation out of slugs
  Its test fails today: punctuation is kept.
  - **Category**: quick
  - **Blocked By**: None
  - **Files**: \`src/slug.js\`
  - **Verify**: \`node test/slug.test.js\`

- [ ] 2. Estimate the reading time
  In whole minutes, rounded up.
  - **Category**: general
  - **Blocked By**: None
  - **Files**: \`src/minutes.js\`, \`test/minutes.test.js\`
  - **Verify**: \`node test/minutes.test.js\`
`;

const testOf = (name: string, call: string, expected: string) =>
  `import assert from 'node:assert/strict';\nimport { ${name} } from '../src/${name}.js';\n\nassert.equal(${call}, ${expected});\n`;

const QUESTION = {
  question: 'How should this be tested?',
  header: 'Testing',
  multiSelect: false,
  options: [
    { label: 'enforced (Recommended)', description: 'No source edit before its test exists' },
    { label: 'tests-after', description: 'Tests follow the code' },
  ],
};

const select = (...tools: string[]) => use('ToolSearch', { query: `select:${tools.map((tool) => plugin(tool).name)}` });

export function story(path: (file: string) => string): Script {
  const write = (file: string, content: string) => use('Write', { file_path: path(file), content });

  const edit = (file: string, old_string: string, new_string: string) =>
    use('Edit', { file_path: path(file), old_string, new_string });
  const read = (file: string) => use('Read', { file_path: path(file) });
  const foreground = { run_in_background: false };

  async function* lead(): Part {
    yield [select('draft_update', 'plan_save'), use('Bash', { command: 'ls src test' })];
    yield write('src/minutes.js', 'export const minutes = () => 1;\n');
    yield use('AskUserQuestion', { questions: [QUESTION] });
    yield plugin('draft_update', {
      name: 'clean-slugs-and-a-reading-time',
      content: '- Testing: enforced',
      append: true,
    });
    yield 'That settles it. Shall I write the plan?';

    yield delegate('Look for gaps in the draft.', { subagent_type: 'sisyphus:metis', ...foreground });
    yield plugin('plan_save', { name: 'post-details', content: PLAN });
    yield 'The plan has two independent tasks.';

    yield select('boulder_init', 'boulder_update', 'boulder_complete');
    yield plugin('boulder_init', { plan_name: 'post-details' });
    yield [delegate('[task 1]', foreground), delegate('[task 2]', foreground)];
    yield [...['1', '2'].map((task) => plugin('boulder_update', { task, status: 'done' })), plugin('boulder_complete')];
    yield 'Both tasks are done and proven.';
  }

  // Neither worker reports until both have started, so the demo would hang if they did not run in parallel.
  let started = 0;
  let bothStarted = () => {};
  const together = new Promise<void>((resolve) => (bothStarted = resolve));

  async function* subagent({ text }: Heard): Part {
    if (!text.includes('[task ')) return void (yield 'No gaps. The draft is ready.');
    if (++started === 2) bothStarted();
    await together;
    if (text.includes('[task 2]')) {
      yield write('test/minutes.test.js', testOf('minutes', "minutes('word '.repeat(201))", '2'));
      yield write(
        'src/minutes.js',
        'export const minutes = (text) => Math.ceil(text.trim().split(/\\s+/).length / 200);\n',
      );
      yield 'Added minutes() and its test.';
      return;
    }
    yield [read('src/slug.js'), read('test/slug.test.js')];
    yield edit('test/slug.test.js', "'hello-world'", "'hello,-world!'");
    const answer = yield 'Done. All tests pass!';
    if (!answer.text.includes('Doubt')) return;
    yield [
      edit('test/slug.test.js', "'hello,-world!'", "'hello-world'"),
      edit(
        'src/slug.js',
        "title.toLowerCase().replaceAll(' ', '-')",
        "(title.toLowerCase().match(/[a-z0-9]+/g) ?? []).join('-')",
      ),
    ];
    yield 'Fixed the code, and put the test back as it was.';
  }

  return { lead, subagent };
}
