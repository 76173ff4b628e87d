import { chmodSync, mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { runCommand } from '../../core/checks/run.ts';
import { openProject } from '../../core/project.ts';
import { which } from '../../core/system/which.ts';
import { ROOT, toolPath } from '../../harness/toolchain.ts';
import { project } from '../support/world.ts';

const TOOLCHAINS = {
  RUSTUP_HOME: process.env.RUSTUP_HOME ?? join(homedir(), '.rustup'),
  GOCACHE: join(tmpdir(), 'oh-my-claude-go-cache'),
};
const FOLDERS = ['cargo', 'go'].flatMap((name) => which(name) ?? []).map(dirname);
const NODE_TOOLS = {
  vitest: join(ROOT, 'node_modules', 'vitest', 'vitest.mjs'),
  jest: toolPath('jest', 'bin', 'jest.js'),
  pnpm: toolPath('pnpm', 'bin', 'pnpm.cjs'),
  tsc: toolPath('typescript-5', 'bin', 'tsc'),
};

export function script(box, file, text) {
  box.write({ [file]: `#!/bin/sh\n${text}\n` });
  chmodSync(box.path(file), 0o755);
}

/** A project whose checks run in this process, in the sandbox's environment. `tools` are put on its PATH. */
export function checked(files = {}, tools = []) {
  const box = project(files);
  for (const name of tools) script(box, `../tools/${name}`, `exec node '${NODE_TOOLS[name]}' "$@"`);
  const env = { ...box.env, ...TOOLCHAINS, PATH: [box.path('../tools'), box.env.PATH, ...FOLDERS].join(':') };
  for (const name of Object.keys({ ...process.env, ...env })) vi.stubEnv(name, env[name]);
  onTestFinished(() => void vi.unstubAllEnvs());
  const run = async (command, { folder = box.root, caller = {}, ...options } = {}) =>
    runCommand(await openProject(box.root), { unattended: true, ...caller }, folder, command, options);
  return Object.assign(box, { run });
}

/** Leaves the test out where a toolchain is missing. */
export const needs = ({ skip }, program) => skip(!which(program), `${program} is not installed`);

/** A folder with all the system's programs but these. */
export function pathWithout(box, ...names) {
  const folder = box.path('../system');
  mkdirSync(folder);
  const programs = readdirSync('/usr/bin').filter((name) => ![...names, 'node'].includes(name));
  for (const name of programs) symlinkSync(join('/usr/bin', name), join(folder, name));
  symlinkSync(process.execPath, join(folder, 'node'));
  return folder;
}

export const manifest = (scripts, more = {}) => JSON.stringify({ name: 'app', version: '1.0.0', scripts, ...more });

/** A node:test file. A name that starts with `!` fails. */
export const nodeTests = (...names) =>
  `const { test } = require('node:test');\n${names.map((name) => `test('${name.replace('!', '')}', () => { ${name.startsWith('!') ? "throw new Error('no')" : ''} });\n`).join('')}`;
