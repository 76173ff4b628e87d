import { basename, dirname, isAbsolute, join } from 'node:path';
import { statOf } from '../storage/files.ts';
import { absolute, realPath } from '../storage/paths.ts';
import type { GitCall } from './git.ts';
import { type Target, under, type Value } from './values.ts';

export interface Write {
  /** Absolute, with links resolved. With a pattern, it is the folder that the pattern starts in. */
  path: string;
  pattern?: string;
  /** The pattern also matches dot files. */
  dot?: boolean;
  content?: boolean;
  tree?: boolean;
}

/** What a command line would do, as far as its text shows. */
export interface Effects {
  writes: Write[];
  /** Writes whose target cannot be worked out, as they were written. */
  unresolved: string[];
  /** Commands that are not known to be read-only. */
  active: string[];
  git: GitCall[];
  /** Why the command line could not be analysed. */
  unreadable?: string;
}

const DEVICE = /^\/dev\/(?:null|zero|tty|std(?:in|out|err)|fd\/\d+)$/;

function locate(folder: string, { text, wild }: Value, unlinks?: boolean): Write | undefined {
  const segments = text.split('/');
  const firstWild = wild ? segments.findIndex((segment) => /[*?[(]/.test(segment)) : -1;
  if (firstWild < 0) {
    const path = absolute(folder, text);
    const keepsLink = unlinks && !/(^|\/)\.{0,2}$/.test(text);
    return { path: keepsLink ? join(realPath(dirname(path)), basename(path)) : realPath(path) };
  }
  const rest = segments.slice(firstWild);
  if (rest.includes('..')) return undefined;
  const start = segments
    .slice(0, firstWild)
    .map((segment) => `${segment}/`)
    .join('');
  return { path: realPath(absolute(folder, start)), pattern: rest.join('/'), dot: wild === 'search' };
}

/** Adds a target to the effects, once for each folder that the shell may be in. */
export function addWrite(effects: Effects, folders: (string | undefined)[], target: Target): void {
  const { path, sources, content, tree, unlinks } = target;
  if (DEVICE.test(path.text) || path.text === '') return;
  for (const folder of folders) {
    const known =
      !path.unknown &&
      path.text.length < 4096 &&
      !path.text.includes('\0') &&
      (folder !== undefined || isAbsolute(path.text));
    const write = known ? locate(folder ?? '', path, unlinks) : undefined;
    if (!write) effects.unresolved.push(path.text);
    else if (sources && !tree && !write.pattern && (path.text.endsWith('/') || statOf(write.path)?.isDirectory())) {
      for (const source of sources) {
        const name: Value = source.unknown ? { text: '*', wild: 'glob' } : { ...source, text: basename(source.text) };
        addWrite(effects, [folder], { path: under(path, name), content });
      }
    } else effects.writes.push({ ...write, content, tree });
  }
}
