import { between, captures, type Failure, notLoaded, type Runner } from './runner.ts';

const IS_FILE = /^(?:\/.*|\w:\\.*|\S+)\.[cm]?[jt]sx?$/;

/** A file that fails outside any test is reported as a test with the file's name. */
function failureAt(file: string | undefined, titles: string[]): Failure {
  const [first = ''] = titles;
  if (file && titles.length === 1 && (file.endsWith(first) || first.endsWith(file)) && /\.\w+$/.test(first))
    return notLoaded(file);
  return { name: [file, ...titles].filter(Boolean).join(' > '), file };
}

function fromTap(lines: string[]): Failure[] {
  const failures: Failure[] = [];
  const titles: string[] = [];
  let open: { indent: string; titles: string[]; file?: string; ofSubtests?: boolean } | undefined;
  for (const line of lines) {
    if (open) {
      const field = line.slice(open.indent.length + 2);
      open.file ??= /^location: ['"`](.+):\d+:\d+['"`]$/.exec(field)?.[1];
      open.ofSubtests ||= field === "failureType: 'subtestsFailed'";
      if (field !== '...') continue;
      if (!open.ofSubtests) failures.push(failureAt(open.file, open.titles));
      open = undefined;
    }
    const [, indent = '', kind, title = ''] = /^( *)(# Subtest:|not ok \d+ -) (.*)/.exec(line) ?? [];
    if (!kind) continue;
    titles.splice(indent.length / 4, titles.length, title.replace(/\\([#\\])/g, '$1'));
    if (kind !== '# Subtest:' && !/ # (?:TODO|SKIP)/.test(title)) open = { indent, titles: [...titles] };
  }
  return failures;
}

const SPEC_LINE = /^( *)([▶✖]) (.*?)(?: \([\d.]+ms\))?$/;

/** The tree gives a test's suites, and the list at the end gives its file. */
function fromSpec(lines: string[]): Failure[] {
  const failures: Failure[] = [];
  const suites: string[] = [];
  const inTree = new Map<string, string[][]>();
  for (const [at, line] of lines.entries()) {
    const [, indent = '', mark, title = ''] = SPEC_LINE.exec(line) ?? [];
    if (!mark || /ms\) # /.test(title)) continue;
    const file = /^test at (.+):\d+:\d+$/.exec(lines[at - 1] ?? '')?.[1];
    if (file) failures.push(failureAt(file, inTree.get(title)?.shift() ?? [title]));
    else suites.splice(indent.length / 2, suites.length, title);
    if (!file && mark === '✖') inTree.set(title, [...(inTree.get(title) ?? []), [...suites]]);
  }
  return failures;
}

export const nodeTest: Runner = {
  command: /\s--test(?!\S)/,
  read(lines, commands) {
    const summary = between(lines, /^[#ℹ] tests \d+$/, /^[#ℹ] duration_ms /);
    const counts = (word: string) => captures(summary, new RegExp(`^[#ℹ] (?:${word}) (\\d+)$`)).map(Number);
    const total = (word: string) => counts(word).reduce((sum, each) => sum + each, 0);
    const runs = counts('cancelled').length;
    if (!runs) return undefined;
    const failures = [...fromTap(lines), ...fromSpec(lines)];
    // From Node 22, a file in which the filter selects nothing counts as a test that passed.
    const passes = captures(lines, /^(?:ok \d+ -|✔) (.*?)(?: \([\d.]+ms\))?$/);
    const filters = /--test-(?:name-pattern|skip-pattern|only)/.test(commands);
    const emptyFiles = filters ? passes.filter((title) => IS_FILE.test(title)).length : 0;
    return {
      runs,
      tested: total('pass|fail|cancelled') > emptyFiles,
      failures,
      covers: failures.length || !total('fail|cancelled') ? 'all' : 'unknown',
    };
  },
};
