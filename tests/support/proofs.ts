import { chmodSync, mkdirSync, rmSync, symlinkSync } from 'node:fs';
import { dirname } from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { cli, project } from './world.ts';

/** Writes files. `null` removes one, `{ link }` makes a link, and a text that starts with `#!` is made executable. */
export function change(box, files) {
  for (const [file, content] of Object.entries(files)) {
    rmSync(box.path(file), { force: true, recursive: true });
    if (content === null) continue;
    if (typeof content.link === 'string') {
      mkdirSync(dirname(box.path(file)), { recursive: true });
      symlinkSync(content.link, box.path(file));
    } else box.write({ [file]: content });
    if (typeof content === 'string' && content.startsWith('#!')) chmodSync(box.path(file), 0o755);
  }
}

export function committed(files) {
  const box = project();
  change(box, files);
  box.commit('Base');
  return box;
}

/** One word for a proof: "proven", its doubts, or why it cannot be told. */
export const inShort = ({ proof, doubts, reason }) =>
  proof === 'proven' ? proof : doubts.map(({ kind }) => kind).join(' + ') || `cannot tell: ${reason}`;

export function proofOf(box, command, options = {}) {
  const { stdout, text } = cli(box, ['prove', '--json', ...(options.flags ?? []), '--', command], options);
  if (!stdout) throw new Error(text);
  return JSON.parse(stdout);
}

export function verdictOf(box, command, options = {}) {
  const result = proofOf(box, command, options);
  return result.passed ? inShort(result) : `failed: ${result.reason}`;
}

/** For calls into core/ from the test's own process. */
export function livingIn(box) {
  for (const [name, value] of Object.entries({ ...box.env, CLAUDE_CONFIG_DIR: undefined })) vi.stubEnv(name, value);
  onTestFinished(() => void vi.unstubAllEnvs());
  return box;
}

export const nodeTest = (...bodies) =>
  `const { test } = require('node:test');\nconst assert = require('node:assert');\n${bodies.join('\n')}\n`;

export const MATH = {
  broken: 'exports.add = (a, b) => a - b;\n',
  fixed: 'exports.add = (a, b) => a + b;\n',
  zero: "test('zero', () => assert.equal(require('../src/math.js').add(1, 0), 1));",
  sum: "test('sum', () => assert.equal(require('../src/math.js').add(1, 2), 3));",
};
