import { rmSync, symlinkSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import { isInside, realPath, slashed } from '../../storage/paths.ts';
import { digest, shellQuote, unique } from '../../text/format.ts';

/** Turns what leads into the checkout into what leads into its copy. */
export interface Repointer {
  /** The ways in which a text may name the checkout. */
  spellings: string[];
  text(text: string): string;
  /** Where a link of the checkout should lead in the copy. */
  link(path: string): string;
  /** The other way, for output that a person reads. */
  back(text: string): string;
  close(): void;
}

const literally = (text: string) => text.replace(/[.*+?^${}()|[\]\\]/g, '\\$&');

function spellingsOf(folder: string): string[] {
  const home = realPath(homedir());
  const fromHome = isInside(home, folder) && folder !== home ? slashed(relative(home, folder)) : undefined;
  const short = fromHome ? ['~', '$HOME', `\${HOME}`].map((start) => `${start}/${fromHome}`) : [];
  const plain = [folder, slashed(folder), ...short];
  return unique([...plain, ...plain.map((each) => each.replace(/[ ()&']/g, '\\$&')), encodeURI(slashed(folder))]);
}

export function repointer(folder: string, copy: string): Repointer {
  const spellings = spellingsOf(folder);
  // A name as short as `/app` is also the end of many other paths.
  const start = /^.[^\\/]*$/.test(folder) ? String.raw`(?<=^|[^\w./@~$})-]|file://)` : '';
  const pattern = new RegExp(String.raw`${start}(?:${spellings.map(literally).join('|')})(?![\w-]|\.\w)`, 'g');
  // The path may land in a script, quoted or not. One that would need quotes goes by a plain link instead.
  const needsAlias = shellQuote(slashed(copy)) !== slashed(copy);
  const name = needsAlias ? join(tmpdir(), `oh-my-claude-copy-${digest(copy)}`) : copy;
  if (needsAlias) {
    rmSync(name, { force: true });
    symlinkSync(copy, name, 'junction');
  }
  return {
    spellings,
    text: (text) => text.replace(pattern, () => slashed(name)),
    link(path) {
      const real = realPath(path);
      return isInside(folder, real) ? join(copy, relative(folder, real)) : real;
    },
    back: (text) =>
      unique([name, copy, encodeURI(copy)]).reduce((all, each) => all.replaceAll(each, () => folder), text),
    close: () => needsAlias && rmSync(name, { force: true }),
  };
}
