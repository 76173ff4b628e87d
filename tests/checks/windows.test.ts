import { readdirSync, renameSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { findShell } from '../../core/checks/find-shell.ts';
import { writeAtomic } from '../../core/storage/files.ts';
import { checked, script } from './running.ts';

/** Windows' layout and errors, acted out on this system. */

vi.mock('node:fs', async (original) => {
  const fs = await original();
  return { ...fs, renameSync: vi.fn(fs.renameSync) };
});

function on(platform) {
  const spy = vi.spyOn(process, 'platform', 'get').mockReturnValue(platform);
  onTestFinished(() => spy.mockRestore());
}

test.each(['cmd', 'bin', 'mingw64/bin', 'clangarm64/bin'])(
  "Git's bash is found from git.exe in %s, and not WSL's",
  (folder) => {
    const box = checked();
    for (const file of [`Git/${folder}/git.exe`, 'Git/bin/bash.exe', 'System32/bash.exe']) script(box, file, '');
    vi.stubEnv('PATH', `${box.path('System32')}:${box.path(`Git/${folder}`)}`);
    vi.stubEnv('CLAUDE_CODE_GIT_BASH_PATH', box.path('gone.exe'));
    on('win32');
    expect(findShell()).toBe(box.path('Git/bin/bash.exe'));
  },
);

test('with no bash, a check could not run', async () => {
  const box = checked();
  on('win32');
  expect((await box.run('touch ran\nfalse', { inCopy: true })).couldNotRun).toContain('CLAUDE_CODE_GIT_BASH_PATH');
  expect(box.has('ran')).toBe(false);
});

test.each([
  ['win32', ['EPERM', 'EBUSY', 'EACCES'], 'new'],
  ['win32', Array(9).fill('EPERM'), 'old'],
  ['win32', ['ENOSPC'], 'old'],
  ['linux', ['EPERM'], 'old'],
])('on %s, a rename that meets %j leaves the %s content', async (platform, codes, content) => {
  const box = checked({ 'state/a.json': 'old' });
  on(platform);
  for (const code of codes) {
    renameSync.mockImplementationOnce(() => {
      throw Object.assign(new Error(code), { code });
    });
  }
  const wrote = await writeAtomic(box.path('state/a.json'), 'new').then(
    () => 'new',
    () => 'old',
  );
  expect([wrote, box.read('state/a.json'), readdirSync(box.path('state'))]).toEqual([content, content, ['a.json']]);
});
