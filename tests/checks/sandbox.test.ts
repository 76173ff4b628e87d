import { expect, test } from 'vitest';
import { sandboxFrom, sandboxNotice, sandboxRefusal } from '../../core/checks/sandbox.ts';
import { openProject } from '../../core/project.ts';
import { checked } from './running.ts';

const ON = { enabled: true };
const STRICT = { enabled: true, allowUnsandboxedCommands: false };
const LOOSE = { enabled: false, allowUnsandboxedCommands: true };

test.each([
  [{}, {}, {}, 'off'],
  [ON, {}, {}, 'on'],
  [ON, { enabled: false }, {}, 'off'],
  [ON, { allowUnsandboxedCommands: false }, {}, 'strict'],
  [{ allowUnsandboxedCommands: false }, {}, {}, 'off'],
  [STRICT, LOOSE, {}, 'strict'],
  [LOOSE, LOOSE, STRICT, 'strict'],
  [STRICT, STRICT, LOOSE, 'off'],
])('user %j, project %j and managed %j make the sandbox %s', (user, project, managed, expected) => {
  expect(sandboxFrom(user, project, managed)).toBe(expected);
});

const json = JSON.stringify;
const OWN_FILE = '../my home/.claude/oh-my-claude.json';

test.each([
  '.claude/settings.json',
  '.claude/settings.local.json',
  '../my home/.claude/settings.json',
  '../my home/.claude/remote-settings.json',
])('a strict sandbox in %s lets nothing run but what the user types', async (file) => {
  const box = checked({ [file]: json({ sandbox: STRICT }) });
  expect((await box.run('touch ran')).couldNotRun).toMatch(/sandbox.*checks\.wrapper.*checks\.unsandboxed/);
  expect(box.has('ran')).toBe(false);
  expect((await box.run('touch ran', { caller: { typed: true } })).exitCode).toBe(0);
});

test.each([
  ['.sisyphus/config.json', { unsandboxed: true }, { checks: false, checkers: false }],
  ['.sisyphus/config.json', { wrapper: 'env' }, { checks: true, checkers: false }],
  [OWN_FILE, { unsandboxed: true }, { checks: true, checkers: true }],
])('under a strict sandbox, %s with %j lets run %j', async (file, checks, expected) => {
  const box = checked({ '.claude/settings.json': json({ sandbox: STRICT }), [file]: json({ checks }) });
  await box.run('touch ran');
  expect({ checks: box.has('ran'), checkers: !sandboxRefusal(await openProject(box.root)) }).toEqual(expected);
});

test("a project's wrapper opens nothing until the user has approved it", async () => {
  const box = checked({
    '.claude/settings.json': json({ sandbox: STRICT }),
    '.sisyphus/config.json': json({ checks: { wrapper: 'env' } }),
  });
  await expect(box.run('true', { caller: { unattended: false } })).rejects.toThrow('$ env');
  expect(sandboxNotice(await openProject(box.root))).toContain('outside it, confined only by the wrapper `env`');
});

test.each([
  [json({ sandbox: ON }), expect.stringContaining('run outside it.')],
  [`\ufeff${json({ sandbox: ON })}`, expect.stringContaining('run outside it.')],
  [json({ sandbox: true }), undefined],
  ['{', undefined],
])('the notice for the settings %s', async (settings, notice) => {
  expect(sandboxNotice(await openProject(checked({ '.claude/settings.json': settings }).root))).toEqual(notice);
});
