import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, symlinkSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { createGunzip } from 'node:zlib';
import { onTestFinished } from 'vitest';
import { ROOT } from '../../harness/toolchain.ts';

/** Things to install from. */

export const run = (program, args, options = {}) =>
  execFileSync(program, args, { encoding: 'utf8', stdio: 'pipe', ...options });

/** The project's files with no build and no dependencies, as a repository of its own. */
export function snapshot(box, source) {
  const folder = join(source, 'checkout');
  const files = run('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], { cwd: ROOT }).split('\0');
  for (const file of files.filter((each) => each && existsSync(join(ROOT, each))))
    cpSync(join(ROOT, file), join(folder, file));
  box.git('-C', folder, 'init', '--quiet', '--initial-branch=main');
  box.commit('Snapshot', folder);
  return folder;
}

export const lendDependencies = (folder) => symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'));

/** Serves one repository for fetching, over git's HTTP protocol on loopback, and gives its URL. */
export async function serveGit(box, repository) {
  const server = createServer((request, response) => {
    const listing = request.method === 'GET';
    response.setHeader('content-type', `application/x-git-upload-pack-${listing ? 'advertisement' : 'result'}`);
    if (listing) response.write('001e# service=git-upload-pack\n0000');
    const args = ['upload-pack', '--stateless-rpc', ...(listing ? ['--advertise-refs'] : []), repository];
    const git = spawn('git', args, { env: box.env });
    git.stdin.on('error', () => {});
    (request.headers['content-encoding'] === 'gzip' ? request.pipe(createGunzip()) : request).pipe(git.stdin);
    git.stdout.pipe(response);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}/oh-my-claude.git`;
}
