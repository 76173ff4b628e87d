import { readdirSync, rmSync } from 'node:fs';
import { join, parse, posix } from 'node:path';
import { listFolder, readText, statOf } from '../../storage/files.ts';
import type { Repointer } from './repoint.ts';

/** What each toolchain needs so that it neither writes to the checkout nor reuses what an earlier trial built. */

const NOT_REPOINTED = /^(?:HOME|TMPDIR|TEMP|TMP|PWD|OLDPWD|CLAUDE_ENV_FILE|CLAUDE_CONFIG_DIR|OH_MY_CLAUDE_\w+)$/;
const UNSET = ['GIT_DIR', 'GIT_COMMON_DIR', 'GIT_WORK_TREE', 'GIT_INDEX_FILE', 'PYTHONDONTWRITEBYTECODE'];

/** Cargo's `target` outlives a trial, since Cargo knows what is stale in it and dependencies are slow to build. */
export function cargoTarget(paths: Iterable<string>): string | undefined {
  const manifests = [...paths].filter((path) => path === 'Cargo.toml' || path.endsWith('/Cargo.toml'));
  const top = manifests.sort((a, b) => a.split('/').length - b.split('/').length)[0];
  return top && posix.join(posix.dirname(top), 'target');
}

export function environmentFor(place: string, copy: string, target: string | undefined, repoint: Repointer) {
  const moved = Object.entries(process.env).flatMap(([name, value = '']) =>
    NOT_REPOINTED.test(name) || repoint.text(value) === value ? [] : [[name, repoint.text(value)]],
  );
  return {
    ...Object.fromEntries([...moved, ...UNSET.map((name) => [name, undefined])]),
    ...(target && { CARGO_TARGET_DIR: join(copy, target) }),
    PYTHONPYCACHEPREFIX: join(place, 'bytecode'),
    // These would install before they run, and into what is only linked.
    UV_NO_SYNC: '1',
    npm_config_verify_deps_before_run: process.env.npm_config_verify_deps_before_run && 'false',
    pnpm_config_verify_deps_before_run: 'false',
  } as NodeJS.ProcessEnv;
}

const bytecodeOf = (place: string, folder: string) => join(place, 'bytecode', folder.slice(parse(folder).root.length));

function removeBytecode(folder: string): void {
  for (const name of listFolder(folder)) {
    if (name.endsWith('.pyc')) rmSync(join(folder, name));
    else if (name !== 'site-packages') removeBytecode(join(folder, name));
  }
}

/** Python misses an edit that keeps a file's size within one second. A program in `target` may be run with no build. */
export function forgetBuilds(place: string, folders: string[], target?: string): void {
  for (const folder of folders) removeBytecode(bytecodeOf(place, folder));
  for (const profile of target ? ['debug', 'release'].map((name) => join(target, name)) : [])
    for (const name of listFolder(profile)) if (statOf(join(profile, name))?.isFile()) rmSync(join(profile, name));
  rmSync(join(place, 'scripts'), { recursive: true, force: true });
}

/** Makes Node list what it loads. Python's bytecode is such a list already. */
export const tracing = (place: string): NodeJS.ProcessEnv => ({ NODE_V8_COVERAGE: join(place, 'scripts') });

/** The files that Node and Python have loaded, as far as they left a trace. */
export function loadedFiles(place: string): string[] {
  const scripts = listFolder(join(place, 'scripts')).flatMap((name) => {
    const urls = readText(join(place, 'scripts', name))?.matchAll(/"url":"file:\/\/([^"?]+)/g) ?? [];
    return [...urls].map(([, path = '']) => decodeURIComponent(path).replace(/^\/(?=[A-Za-z]:)/, ''));
  });
  const bytecode = statOf(join(place, 'bytecode')) ? readdirSync(join(place, 'bytecode'), { recursive: true }) : [];
  const modules = bytecode.map(String).filter((path) => path.endsWith('.pyc'));
  return [...scripts, ...modules.map((path) => parse(place).root + path.replace(/\.[^\\/]*$/, '.py'))];
}
