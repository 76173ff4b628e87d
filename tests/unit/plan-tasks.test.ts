import { describe, expect, test } from 'vitest';
import { blockedBy } from '../../core/plans/graph.ts';
import { parsePlan } from '../../core/plans/parse.ts';
import { applyMarks } from '../../core/plans/tick.ts';

/** In these tables `|` is a line end, and `'''` a fence of backticks. */
const written = (source) => source.replaceAll('|', '\n').replaceAll("'", '`');
const parse = (source) => parsePlan(written(source));
function outcome(source) {
  const { tasks, findings } = parse(source);
  return [tasks.map(({ id }) => id).join(' '), ...findings.map(({ rule, line }) => `${rule} ${line}`)];
}

describe('ids', () => {
  test.each([
    ['### Task 0: a|### Task A: b|### Task B: c', '0 A B'],
    ['### Task I. a|### Task II — b|### **Task iv**: c|### Task V', 'I II iv V'],
    ['## Task A.1: a|## Task 1.b: b|## Task AUTH-2 c|## 任务三：d', 'A.1 1.b AUTH-2 三'],
    ['### Task A: alone|- [ ] a step', 'A'],
    ['- [ ] 0. a|- [ ] A. b|- [ ] **B)** c|- [ ] Task C: d|IV. [ ] e', '0 A B C IV'],
    ['### Task 1: a|- [ ] a. step|- [ ] b. step', '1'],
    ['- [ ] A. a|- [ ] B. b|- [ ] one more', '1 2 3'],
    ['## Task list|## Task Details|## Tasks I did|## Task breakdown: all of it|- [ ] 1. a', '1'],
  ])('%s has the tasks %s', (source, ids) => expect(outcome(source)).toEqual([ids]));

  test.each([
    '### Task Alpha: b',
    '### Task two',
    '### Task: b',
    '### Task 2-1: b',
    '### Task B the parser',
    '### Step 2: b',
    '### 2. b',
    '###Task 2: b',
    '  ### Task 2: b',
    '**Task 2: b**',
    'Task 2: b|---',
    '- [] 2. b',
    '-[ ] 2. b',
    '  - [ ] Task 2: b',
  ])('%j is not counted, and that is said', (line) =>
    expect(outcome(`### Task 1: a|text|${line}`)).toEqual(['1', 'not-a-task 3']),
  );

  test.each(['- [ ] 1. a||- [ ] API-2: b', '- [ ] 1. a|## Wave 2|- [ ] b|- [ ] c'])('nor is the box in %j', (source) =>
    expect(outcome(source)).toEqual(['1', 'not-a-task 3']),
  );

  test.each([
    ['A', ['A']],
    ['Task B (the schema), 0', ['B', '0']],
    ['Tasks A-B', ['A', 'B']],
    ['A and F', ['A', 'F']],
    ['Task A - needs the table', ['A']],
    ['a working database', ['0', 'A', 'B', 'F']],
  ])('"Blocked By: %s" among lettered tasks', (field, expected) => {
    const { tasks } = parse(`## Task 0|## Task A|## Task B|## Task F|## Task G|Blocked By: ${field}`);
    expect(blockedBy(tasks, tasks[4])).toEqual(expected);
  });

  test('a letter that no task has is an error', () =>
    expect(outcome('## Task A|## Task B|Blocked By: Z')).toEqual(['A B', 'unknown-dependency 3']));

  test.each([
    ['- [ ] A. First|- [ ] B. Second', ['title: A. First', 'title: B. Second']],
    ['- [ ] same|- [ ] same', ['1', 'title: same']],
    ['- [ ] T3. a|- [ ] T3. b|## Next|- [ ] T3. c', ['T3', 'T3#2', '3: c']],
  ])('%s keeps the keys that runs have stored', (source, keys) =>
    expect(parse(source).tasks.map(({ key }) => key)).toEqual(keys),
  );
});

const CHECK = "  - Verify: 'x'";

describe('a box with no id', () => {
  test.each([
    ['## TODOs|- [ ] a|- [ ] b||- [ ] F1. Review', ['1 2 F1']],
    ['## TODOs|- [ ] a|## Final wave|- [ ] F1. Review', ['1 F1']],
    ['- [ ] a|- [ ] 2.0 release notes|- [ ] c', ['1 2 3']],
    ['- [ ] a|- [x] 404: add a page', ['1 2']],
    [`- [ ] 1. a||- [ ] b|${CHECK}||- [ ] 2. c`, ['1 3 2', 'no-id 3']],
    [`## TODOs|- [ ] a|${CHECK}|- [x] 7. b`, ['8 7', 'no-id 2']],
    [
      `- [ ] 1. a|- [ ] 2 - b|${CHECK}|- [ ] (5) c|${CHECK}|- [ ] 1 more|${CHECK}`,
      ['1 2 5 3', 'no-id 2', 'no-id 4', 'no-id 6'],
    ],
    [`- [ ] 1. a|${CHECK}||- [ ] b`, ['1', 'not-a-task 4']],
    [`- [ ] 1. a|## Cleanup|- [ ] b|${CHECK}`, ['1', 'not-a-task 3']],
    ['## Tasks|- [ ] a|## Frontend tasks|- [ ] b|- [ ] c', ['1', 'not-a-task 4']],
  ])('in %s gives %j', (source, expected) => expect(outcome(source)).toEqual(expected));

  test('takes its own checks, and leaves the keys of the others alone', () =>
    expect(parse(`- [x] 1. a|  Verify: 'a'||- [ ] b|${CHECK}|- [ ] 2. c`).tasks).toMatchObject([
      { key: '1', verify: ['a'] },
      { key: 'title: b', verify: ['x'], mark: 'open' },
      { key: '2' },
    ]));
});

describe('boxes that are no work', () => {
  test.each([
    '## Out of scope',
    '## Out\u00a0of\u00a0scope',
    '### Must NOT Have',
    '## 5. Future work (not in this plan)',
    '## Risks and Open Questions',
    '**Non-goals**:',
  ])('do not run under %s', (heading) => {
    expect(outcome(`## TODOs|- [ ] 1. a|${heading}|- [ ] 2. b|- [ ] 3. c`)).toEqual(['1', 'not-a-task 4']);
    expect(outcome(`# Plan|- [ ] a||${heading}|- [ ] b`)).toEqual(['1']);
  });

  test.each([
    ['## Work|- [ ] 1. a|### Acceptance Criteria|- [ ] works||- [ ] 2. b', ['1 2']],
    ['## Work|- [ ] 1. a|#### Must NOT do|- x||- [ ] 2. b', ['1 2']],
    ['- [ ] 1. a|**Must NOT do**:|- x|- [ ] 2. b', ['1 2']],
    ['## TODOs|- [ ] a|#### Acceptance Criteria|  - [ ] works|- [ ] b', ['1 2']],
    ['## Phase 1|- [ ] 1. a|## Phase 2: Acceptance criteria editor|- [ ] 2. b', ['1 2']],
    [`## Out of scope|- x||- [ ] 1. a|${CHECK}`, ['1']],
    ['## Open questions|1. [ ] Which database?', ['', 'not-a-task 2']],
    ['- [ ] 1. a|## Acceptance criteria editor|- [ ] 2. b', ['1', 'not-a-task 3']],
    [`## TODOs|- [ ] a|### Acceptance Criteria|- [ ] works||- [ ] b|${CHECK}`, ['1', 'not-a-task 6']],
    ['- [ ] 1. a|- Wave 2|  - [ ] 2. b|  - [ ] 3. c', ['1', 'not-a-task 3']],
    ['- [ ] 1. a|- Wave 2|  - [ ] 1. b', ['1', 'not-a-task 3']],
    ['### Task 1: a|- [ ] 1. Test|- [ ] 2. Write|- [ ] 3. Run|### Task 2: b', ['1 2']],
    ['### Task 1: a|- [ ] 1. a|### Task 2: b|- [ ] 2. b|- [ ] 3. c', ['1 2 3']],
  ])('are told from tasks in %s', (source, expected) => expect(outcome(source)).toEqual(expected));

  test.each([
    `  - [ ] 1. step|  - [ ] 2. step|  - [ ] 3. step|  ${CHECK}`,
    `  - [ ] 1.1 step|  ${CHECK}`,
    `**Acceptance Criteria**:|- [ ] works|${CHECK}`,
    'Steps:|- [ ] one|- [ ] two',
    `## Definition of Done|1. [ ] x|${CHECK}|2. [ ] y|${CHECK}`,
    `## Success Criteria|- [ ] x|${CHECK}|- [ ] y|${CHECK}`,
    '## Phase 1: Acceptance criteria for login|1. [ ] x|2. [ ] y',
    `## Verification|- [ ] All tests pass|${CHECK}`,
    '## Open Questions|1. [ ] x|2. [ ] y',
    '## Prerequisites|- [ ] An API key',
  ])('get no warning in %s', (rest) => expect(outcome(`## TODOs|- [ ] 1. a|${rest}`)).toEqual(['1']));
});

describe('an id that comes again', () => {
  test.each([
    '## Wave 1|- [ ] 4. Validator|## Wave 2|- [ ] 4. HTTP server',
    '## Wave 1|- [x] 4. Validator|## Wave 2|- [ ] 4. Validator tests',
    '## Wave 1|### Task 4: Validator|## Wave 2|### Task 4: HTTP server',
    '## Wave 1|- [ ] 4. Validator|## Wave 2|### Task 4: HTTP server',
    '## Backend|- [ ] 4. Add the user API|## Status page|- [ ] 4. Add the user form',
    '## Users|- [ ] 4. Create users table|## Audit log|- [ ] 4. Create events table',
    '## 后端|- [ ] 4. 增加校验器|## 前端|- [ ] 4. 增加登录页面',
  ])('is other work in %s', (source) => expect(outcome(source)).toEqual(['4 4#2', 'reused-id 4']));

  test.each([
    "## Cart|- [ ] 1. Cart model|  Verify: 'a'|## Order tracking|- [ ] 1. Shipment model|  Verify: 'b'",
    "## Cart|- [ ] 1. Cart model|  Verify: 'a'|## Order summary|- [ ] 1. Shipment model|  Verify: 'a'",
    "## Cart|- [ ] 1. Cart model|  Verify: 'a'|## Progress|- [ ] 1. Shipment model|  Verify: 'b'",
    '## Phase 1|- [x] 1. Write tests|## Phase 2|- [ ] 1. Write tests',
    '## Phase 1|- [x] 2. Write tests|  For the API.|## Phase 2|- [ ] 2. Write tests|  For the form.',
    "## API|- [x] 2. Tests|  Of routes.|  Verify: 'a'|## Form|- [ ] 2. Tests|  Of fields.|  Verify: 'a'",
  ])('is a second open task in %s', (source) =>
    expect(parse(source).tasks).toMatchObject([{}, { id: expect.stringMatching(/#2$/), mark: 'open' }]),
  );

  test('is other work under the same title, if its files differ', () =>
    expect(outcome('## API|- [ ] 1. Tests|  Files: a.ts|## UI|- [ ] 1. Tests|  Files: b.ts')[0]).toBe('1 1#2'));

  test("is other work if it numbers another task's step", () =>
    expect(outcome('### Task 1: API|- [ ] 2. Write it|### Task 2: Form')[0]).toBe('2 1 2#2'));

  test.each([
    ['## Wave 1|- [ ] 4. Validator|## Wave 2|- [ ] 4. validator.', []],
    ['## Wave 1|- [ ] 4. Write the validator|## Summary|- [ ] 4. Input validation', []],
    ['## Overview|- [ ] 4. Validation|## Wave 1|- [ ] 4. Write the validator', []],
    ['## Wave 1|- [ ] 4. Validator|## Progress|- [x] 4. Bad input is refused', []],
    ['## Wave 1|- [ ] 4. Validator|## Summary|- [ ] 4. Bad input is refused', ['not-a-task 4']],
    ['## Wave 1|- [ ] 4. Validate the input|## Where we are|- [ ] 4. Input validation', ['not-a-task 4']],
    ['## Wave 1|- [ ] 4. Cart model|## Wave 1 Task Summary|- [ ] 4. Basket model', []],
    ['## Wave 1|- [ ] 4. Cart model|## Checkout progress|- [ ] 4. The cart', []],
    ['## Wave 1|- [ ] 4. Cart model|  Text.|## Checkout progress|- [ ] 4. Basket model', ['not-a-task 5']],
    ['- [ ] 4. Validator||**Summary**|- [ ] 4. Validation', []],
  ])('is the same task in %s', (source, findings) => expect(outcome(source)).toEqual(['4', ...findings]));

  const WAVES = `## Wave 1|- [ ] 4. Validator|  Verify: 'a'|- [ ] 5. Docs|  Blocked By: 4
## Wave 2|- [ ] 4. HTTP server|  Verify: 'b'|  Blocked By: 4|- [ ] 6. Client|  Blocked By: 4|- [ ] 7. Load|  Blocked By: 4#2
## Summary|- [ ] 4. The server|  Files: s.ts|- [ ] 4. Validation|  Files: v.ts`;

  test('has its own fields, and a dependency on the id waits for each earlier task that has it', () => {
    expect(parse(WAVES).tasks).toMatchObject([
      { id: '4', key: '4', verify: ['a'], files: ['v.ts'] },
      { id: '5', dependsOn: ['4'] },
      { id: '4#2', key: '4: HTTP server', verify: ['b'], files: ['s.ts'], dependsOn: ['4'] },
      { id: '6', dependsOn: ['4', '4#2'] },
      { id: '7', dependsOn: ['4#2'] },
    ]);
  });

  test('has its own box', () => {
    const ticked = applyMarks(Buffer.from(written(WAVES)), new Map([[parse(WAVES).tasks[2], 'done']]));
    expect(`${ticked}`).toBe(written(WAVES).replace('[ ] 4. HTTP', '[x] 4. HTTP'));
  });
});

describe('examples', () => {
  const SAMPLE = "- [ ] 2. sample|  - Verify: 'example'";

  test.each([
    `## Notes|'''|${SAMPLE}|'''`,
    `## Notes|'''markdown|# Plan|## TODOs|${SAMPLE}|'''`,
    `## Notes|~~~|'''|${SAMPLE}|~~~`,
    `## Notes|''''|'''md|${SAMPLE}|'''|''''`,
    `## Notes|'''|${SAMPLE}|'''sh|ls|'''|- [ ] 3. sample|'''`,
    `## Notes|'''md|${SAMPLE}|  '''|  ls|  '''|- [ ] 3. sample|'''`,
    "## Notes|'''|### Task 2: sample|Verify: 'example'|'''",
    `'''md|${SAMPLE}|'''`,
    `## Notes|'''md|Write:||'''|${SAMPLE}|'''||Then rest.|'''`,
    `  '''md|${SAMPLE}|  '''`,
    "  '''|  - [ ] 2. sample|    Verify: 'example'|  '''",
    "  - '''|    Verify: 'example'|    '''",
    "Like this:||    - [ ] 2. sample|      Verify: 'example'",
    `<!--|${SAMPLE}|-->`,
    `<!-- later:|'''|${SAMPLE} -->`,
    "  <!-- Verify: 'example' -->",
    "  Use '<!--' here.|  '''html|  <!--|  '''",
  ])('nothing is taken from %s', (example) => {
    const source = `## TODOs|- [ ] 1. a|${example}|## More|- [ ] 3. c`;
    expect(outcome(source)).toEqual(['1 3']);
    expect(JSON.stringify(parse(source).tasks.map(({ verify }) => verify))).toBe('[[],[]]');
  });

  test.each([
    "'''sh|ls|- [ ] 2. b|- [ ] 3. c",
    "'''sh|ls|- [ ] 2. b|'''sh|ls|'''|- [ ] 3. c",
    "'''sh|ls|- [ ] 2. b|- [ ] 3. c|'''|ls|'''",
    "'''md|text|- [ ] 2. b|- [ ] 3. c|'''|ls|'''",
    "'''|ls|- [ ] 2. b|- [ ] 3. c|  '''|  ls|  '''",
    "  '''|  ls|- [ ] 2. b|  '''|  ls|  '''|- [ ] 3. c",
    "~~~|ls|- [ ] 2. b|'''|ls|'''|- [ ] 3. c",
    "''''|ls|'''|ls|'''|- [ ] 2. b|- [ ] 3. c",
    "'''sh|ls|### Task 2: b|### Task 3: c|'''|ls|'''",
    `'''sh|ls|- [ ] 2. b|- [ ] 3. c|## Notes|'''md|- [ ] 9. sample|'''`,
  ])('a fence left open hides nothing in %s', (rest) =>
    expect(outcome(`- [ ] 1. a|${rest}`)).toEqual(['1 2 3', 'unclosed-fence 2']),
  );

  test.each([
    ['- [ ] 1. a|<!--|- [ ] 2. b|A --> B|<!-- note -->', ['1 2', 'unclosed-comment 2']],
    ["## Tasks|- [ ] a|'''sh|# a comment|- [ ] b", ['1 2', 'unclosed-fence 3']],
    [`- [ ] 1. a|## Notes|'''|${SAMPLE}|'''||Then:|'''|ls`, ['1', 'unclosed-fence 9']],
    [`- [ ] 1. a|'''sh|cat > plan.md <<END|${SAMPLE}|END|'''`, ['1', 'not-a-task 4']],
    [`# Ideas|## Notes|'''md|${SAMPLE}|'''`, ['']],
    ["'''markdown|# Pasted whole|- [ ] 1. a|- [ ] 2. b|'''", ['1 2']],
  ])('%s gives %j', (source, expected) => expect(outcome(source)).toEqual(expected));
});

describe('constraints', () => {
  test.each([
    ['#### Must NOT Have (Guardrails)||- x||---|#### Other|y', 'Must NOT Have (Guardrails):|- x'],
    ['## 🚫 3. Out of Scope|x|### Later|y', '🚫 3. Out of Scope:|x|Later:|y'],
    ['## Goals|**Global Constraints:**||- x|- y||**Must Have**|- z', '**Global Constraints:**|- x|- y'],
    ['## Goals|**Out of scope**: x,|and y||z', '**Out of scope**: x,|and y'],
    ['## Scope|- In scope: a|- Out of scope:|  - x|- Risks: b', '- Out of scope:|  - x'],
    ['## Scope|- IN: a|- OUT: x', '- OUT: x'],
    ['## Constraints||## Constraints solver|x|Constraints are checked first.', ''],
    ["## Notes|'''|Out of scope: x|'''", ''],
  ])('are read from %s', (source, expected) =>
    expect(parse(`# Plan|${source}|## TODOs|- [ ] 1. a`).constraints).toBe(written(expected)),
  );

  test.each([
    ['Why.||### Out of scope|- x', 'Out of scope:|- x'],
    ['Why.||**Must NOT Have**: x', '**Must NOT Have**: x'],
    ['Why.|- No new packages|## Constraints|- No new packages', 'Constraints:|- No new packages'],
  ])('leave the context in %s', (source, constraints) =>
    expect(parse(`# Plan|## Context|${source}|## TODOs|- [ ] 1. a`)).toMatchObject({
      context: 'Why.',
      constraints: written(constraints),
    }),
  );

  test("a task's own stay with it, and those after the list are the plan's", () => {
    expect(parse('- [ ] 1. a|  Out of scope: x|- [ ] 2. b||**Out of scope**: y')).toMatchObject({
      constraints: '**Out of scope**: y',
      tasks: [{ description: 'Out of scope: x' }, { description: '' }],
    });
  });
});

test.each([
  [
    "Do it.|- Category: quick|- Blocked By: None|- Files:|  - 'a.ts'|- Proof: none|- Verify:|  '''|  a|  '''|Then rest.",
    'Do it.|Then rest.',
  ],
  ["Do it.||**Profile**:|- Category: quick|- Skills: 'a'||**Notes**:|- b", 'Do it.||**Notes**:|- b'],
  ['- Verify: the page loads', '- Verify: the page loads'],
  ['- Blocked By: the vendor', '- Blocked By: the vendor'],
  ["- Files: 'a.ts' — keep its exports", "- Files: 'a.ts' — keep its exports"],
  ["'''|Files: a.ts|'''", "'''|Files: a.ts|'''"],
])('the description of %s', (body, expected) =>
  expect(parse(`- [ ] 1. a|  ${body.replaceAll('|', '|  ')}`).tasks[0].description).toBe(written(expected)),
);

test.each([
  ["'Refactor' - no new behaviour", 'refactor'],
  ['**changes-tests**', 'changes tests'],
  ['None (docs only)', 'none'],
  ['none of the old tests break', undefined],
])('Proof: %s', (value, proof) => {
  const { tasks, findings } = parse(`- [ ] 1. a|  - **Proof**: ${value}`);
  expect([tasks[0].proof, findings.map(({ rule }) => rule)]).toEqual([proof, proof ? [] : ['unknown-proof']]);
});
