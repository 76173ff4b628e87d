import { readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import glob from 'fast-glob';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { builtInCategories } from '../../core/config/load.ts';
import { lintPlan } from '../../core/plans/lint.ts';
import { parsePlan } from '../../core/plans/parse.ts';
import { ROOT, toolPath } from '../../harness/toolchain.ts';
import { tools } from '../../mcp/call.ts';

const read = (file) => readFileSync(join(ROOT, file), 'utf8');
const files = (...patterns) => glob.sync(patterns, { cwd: ROOT });
const agents = files('agents/*.md').map((file) => basename(file, '.md'));
const skills = files('skills/*/SKILL.md').map((file) => basename(dirname(file)));
const prompts = files('agents/*.md', 'skills/*/SKILL.md');
const hostSchemas = readFileSync(toolPath('@anthropic-ai/claude-code/sdk-tools.d.ts'), 'utf8');
/** The host has these, but publishes no schema for them. The host tests call them. */
const UNPUBLISHED = ['SendMessage', 'ToolSearch'];

function unknownNames(text) {
  const all = (pattern) => [...text.matchAll(pattern)].map((match) => match[1]);
  return [
    ...all(/\b((?:boulder|check|plan|draft|notepad|worktree)_(?!name)[a-z]+)\b/g).filter(
      (name) => !tools.some((tool) => tool.name === name),
    ),
    ...all(/(?<!plugin:)\bsisyphus:([a-z-]+)/g).filter((name) => !agents.includes(name) && !skills.includes(name)),
    ...all(/\b([A-Z][a-z]+(?:[A-Z][a-z]+)+)\b/g).filter(
      (name) => !hostSchemas.includes(`interface ${name}Input`) && !UNPUBLISHED.includes(name),
    ),
    // Current models do not have these.
    ...all(/\b(TodoWrite|TaskCreate|Grep|Glob)\b/g),
  ];
}

test('a made-up name is noticed', () => {
  expect(unknownNames('Call boulder_finish or boulder_next, then sisyphus:atlas, LspHover and Grep.')).toEqual([
    'boulder_finish',
    'atlas',
    'LspHover',
    'Grep',
  ]);
});

test.each(prompts)('%s names only what exists, and is short', (file) => {
  expect(unknownNames(read(file))).toEqual([]);
  expect(read(file).split(/\s+/).length).toBeLessThan(600);
});

test.each(['agents/prometheus.md', 'agents/sisyphus.md'])('the example plan in %s lints clean', (file) => {
  expect(lintPlan(parsePlan(/```markdown\n(.*?)```/s.exec(read(file))[1]), { categories: {} })).toEqual([]);
});

test('the agents and skills are the documented ones, on their models', () => {
  const models = Object.fromEntries(
    agents.map((name) => parse(read(`agents/${name}.md`).split('---')[1])).map(({ name, model }) => [name, model]),
  );
  const on = (model, names) => Object.fromEntries(names.split(' ').map((name) => [name, model]));
  expect(models).toEqual({
    ...on('opus', 'sisyphus orchestrator-sisyphus prometheus momus oracle frontend-engineer'),
    ...on('sonnet', 'metis librarian document-writer sisyphus-junior reviewer'),
    explore: 'haiku',
    adviser: 'inherit',
  });
  expect(skills.sort()).toEqual(['frontend-ui-ux', 'git-master', 'plan', 'start-work', 'stop-work']);
  expect(Object.values(builtInCategories()).filter(({ agent }) => !agents.includes(agent))).toEqual([]);
});

test('the plugin and the package have one version', () => {
  expect(JSON.parse(read('.claude-plugin/plugin.json')).version).toBe(JSON.parse(read('package.json')).version);
});
