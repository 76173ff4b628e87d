import { existsSync } from 'node:fs';
import { win32 } from 'node:path';
import { which } from '../system/which.ts';

export const NO_SHELL =
  "Checks run in Git's bash, which was not found. Install Git for Windows, or set CLAUDE_CODE_GIT_BASH_PATH to its bash.exe.";

/** Git for Windows has a git.exe in `cmd`, `bin` and `mingw64\bin`. The bash.exe on the PATH is usually WSL's. */
function gitBash(): string | undefined {
  const { CLAUDE_CODE_GIT_BASH_PATH: named, ProgramFiles = 'C:\\Program Files' } = process.env;
  const git = which('git');
  const installs = [
    ...(git ? ['../..', '../../..'].map((up) => win32.join(git, up)) : []),
    win32.join(ProgramFiles, 'Git'),
  ];
  const places = installs.map((folder) => win32.join(folder, 'bin', 'bash.exe').replaceAll('\\', '/'));
  return [named, ...places].find((file) => file && existsSync(file));
}

/** Plans are written for Claude's Bash tool, so checks run in bash wherever there is one, and never in cmd.exe. */
export const findShell = (): string | undefined =>
  process.platform === 'win32' ? gitBash() : (which('bash') ?? '/bin/sh');
