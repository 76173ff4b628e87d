import { readBlobs } from '../../checkpoints/trees.ts';
import { type Parted, sourceOf } from './parting.ts';

/** Tests that are written inside the source, and cannot be parted from it. */

interface Kind {
  file: RegExp;
  tests: RegExp;
  /** Whether the check runs them, by its command lines and the project's settings. */
  run: (lines: string[], settings: string) => boolean;
}

const KINDS: Kind[] = [
  {
    file: /\.py$/,
    tests: /^[ \t]*>>> .*(?:\n(?![ \t]*(?:>>>|"""|'''))[ \t]*\S.*)*/gm,
    run: (lines, settings) => /doctest/.test(lines.join() + settings),
  },
  {
    file: /\.rs$/,
    tests: /^[ \t]*\/\/[/!] ?```[\s\S]*?```/gm,
    run: (lines) => lines.some((line) => /^cargo .*\btest\b/.test(line) && !/--(?:lib|tests?|bins?)\b/.test(line)),
  },
  { file: /\.[cm]?[jt]sx?$/, tests: /^if \(import\.meta\.vitest\)[\s\S]*/gm, run: () => true },
];

const SETTINGS = ['pytest.ini', 'pyproject.toml', 'setup.cfg', 'tox.ini'];

/** The source files whose own tests changed, and those of them in which an old test is no longer as it was. */
export async function embeddedTests(parted: Parted): Promise<{ changed: string[]; altered: string[] }> {
  const found = sourceOf(parted).flatMap(({ path, oldText, newText, to }) => {
    const kind = KINDS.find(({ file }) => file.test(path));
    if (!kind || !to) return [];
    const linesOf = (text: string) => (text.match(kind.tests) ?? []).flatMap((test) => test.split(/\s*\n\s*/));
    const [old, now] = [linesOf(oldText), linesOf(newText)];
    return old.join() === now.join() ? [] : { path, kind, isAltered: old.some((line) => !now.includes(line)) };
  });
  const ids = found.length ? SETTINGS.flatMap((name) => parted.newEntries.get(name)?.id ?? []) : [];
  const settings = [...(await readBlobs(parted.folder, ids)).values()].join('\n');
  const lines = parted.reach.steps.map(({ name, args }) => [name, ...args].join(' '));
  const run = found.filter(({ kind }) => kind.run(lines, settings));
  return {
    changed: run.map(({ path }) => path),
    altered: run.flatMap(({ path, isAltered }) => (isAltered ? path : [])),
  };
}
