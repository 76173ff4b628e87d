import { captures, counted, cutShort, type Failure, notLoaded, type Report, type Runner, tally } from './runner.ts';

const NOT_A_TEST = /^(?:Console|Cannot log after|process\.exit called|(?:Validation|Deprecation) Warning)/;

export const jest: Runner = {
  command: /\bjest\b|\breact-scripts test\b/,
  bails: /\s(?:--bail\b(?![= ](?:0|false))|-b\b)/,
  read(lines) {
    const summaries = captures(lines, /^Tests: +(.*\d+ total)$/);
    const empty = captures(lines, /^(No tests found), exiting/);
    if (!summaries.length && !empty.length) return undefined;
    const [failed, unloaded]: [Failure[], Failure[]] = [[], []];
    let [file, repeating] = ['', false];
    for (const line of lines) {
      repeating = line === 'Summary of all failing tests' || (repeating && !line.startsWith('Tests:'));
      if (/^ ?PASS |^Tests:/.test(line)) file = '';
      file = /^ ?FAIL {1,2}(?:\.\/)?(.+?)(?: \([\d.]+ (?:m?s|MB).*\))?$/.exec(line)?.[1] ?? file;
      const title = /^ {2}● (.+)/.exec(line)?.[1];
      if (!title || !file || repeating || NOT_A_TEST.test(title)) continue;
      if (title === 'Test suite failed to run') unloaded.push(notLoaded(file));
      else failed.push({ name: `${file} > ${title.replaceAll(' › ', ' > ')}`, file });
    }
    const tests = counted(failed, tally(summaries, 'failed'));
    const report: Report = {
      runs: summaries.length + empty.length,
      tested: tally(summaries, 'passed|failed') > 0,
      failures: [...unloaded, ...tests.failures],
      covers: tests.covers,
    };
    // `1 failed, 1 skipped, 2 of 3 total` adds up. After a bail, it does not.
    const suites = captures(lines, /^Test Suites: (.+)/);
    return tally(suites, 'failed|passed|skipped') < tally(suites, 'total') ? cutShort(report, 'unknown') : report;
  },
};
