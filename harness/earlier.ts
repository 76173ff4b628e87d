import { execFileSync } from 'node:child_process';
import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import type { Sandbox } from './sandbox.ts';
import { ROOT, toolPath } from './toolchain.ts';

/** The commit of version 0.1.0. */
export const FIRST_RELEASE = 'b57a599';

/** An earlier commit of this repository, built. The toolchain has the packages that only it needs. */
export function builtAt(box: Sandbox, commit: string): string {
  const folder = join(box.base, 'earlier', 'checkout');
  mkdirSync(folder, { recursive: true });
  execFileSync('git', ['archive', '--output', join(folder, '..', 'source.tar'), commit], { cwd: ROOT });
  execFileSync('tar', ['-xf', '../source.tar'], { cwd: folder });
  symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'));
  symlinkSync(toolPath(), join(folder, '..', 'node_modules'));
  execFileSync('npm', ['run', 'build'], { cwd: folder, env: box.env, stdio: 'pipe' });
  return folder;
}
