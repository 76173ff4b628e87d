import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { listFolder } from '../core/storage/files.ts';
import { signalQuietly } from '../core/system/process.ts';
import { which } from '../core/system/which.ts';
import { claudeBinary } from './toolchain.ts';

/** A throwaway project and home, with an environment built from nothing. Both paths have a space in them. */
export class Sandbox {
  readonly base = realpathSync(mkdtempSync(join(tmpdir(), 'omc-')));
  readonly root = join(this.base, 'my project');
  readonly home = join(this.base, 'my home');
  readonly env: Record<string, string> = {
    HOME: this.home,
    USERPROFILE: this.home,
    PATH: [claudeBinary(), process.execPath, which('git') ?? '']
      .map(dirname)
      .concat('/usr/bin', '/bin')
      .join(delimiter),
    LANG: 'C.UTF-8',
    CLAUDE_CODE_DISABLE_NONESSENTIAL_TRAFFIC: '1',
    DISABLE_AUTOUPDATER: '1',
    npm_config_update_notifier: 'false',
  };

  constructor(files: Record<string, string | Buffer> = {}, repository: 'committed' | 'empty' | 'none' = 'committed') {
    mkdirSync(this.root);
    this.write({ [join(this.home, '.gitconfig')]: '[user]\nname = Test\nemail = test@example.invalid\n', ...files });
    if (repository !== 'none') this.git('init', '--quiet', '--initial-branch=main');
    if (repository === 'committed') this.commit('Start');
  }

  path = (file: string): string => (file.startsWith(this.base) ? file : join(this.root, file));
  read = (file: string): string => readFileSync(this.path(file), 'utf8');
  has = (file: string): boolean => existsSync(this.path(file));
  git = (...args: string[]): string =>
    execFileSync('git', args, { cwd: this.root, env: this.env, encoding: 'utf8', stdio: 'pipe' }).trimEnd();

  write(files: Record<string, string | Buffer>): void {
    for (const [file, content] of Object.entries(files)) {
      mkdirSync(dirname(this.path(file)), { recursive: true });
      writeFileSync(this.path(file), content);
    }
  }

  commit(message: string, folder = this.root): void {
    this.git('-C', folder, 'add', '--all');
    this.git('-C', folder, 'commit', '--quiet', '--allow-empty', '--message', message);
  }

  /** Answers the host's first-run questions, the one about trusting this project among them. */
  trust(): void {
    const state = {
      hasCompletedOnboarding: true,
      customApiKeyResponses: { approved: ['dummy'] },
      projects: { [this.root]: { hasTrustDialogAccepted: true } },
    };
    this.write({ [join(this.home, '.claude.json')]: JSON.stringify(state) });
  }

  /** Every live process that has this home. Only Linux shows them. */
  processes(): { pid: number; command: string }[] {
    return listFolder('/proc').flatMap((pid) => {
      try {
        const isOurs = Number(pid) && readFileSync(`/proc/${pid}/environ`, 'utf8').includes(`HOME=${this.home}\0`);
        const command = isOurs && readFileSync(`/proc/${pid}/cmdline`, 'utf8').replaceAll('\0', ' ');
        return command ? { pid: Number(pid), command } : [];
      } catch {
        return [];
      }
    });
  }

  /** What is still running, such as the host's service for background sessions, would go on writing here. */
  remove(): void {
    for (let tries = 1; ; tries++) {
      for (const { pid } of this.processes()) signalQuietly(pid, 'SIGKILL');
      try {
        rmSync(this.base, { recursive: true, force: true, maxRetries: 2 });
        return;
      } catch (error) {
        if (tries === 5) throw error;
      }
    }
  }
}
