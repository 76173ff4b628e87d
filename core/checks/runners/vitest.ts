import {
  between,
  captures,
  counted,
  cutShort,
  type Failure,
  notLoaded,
  type Report,
  type Runner,
  tally,
} from './runner.ts';

const FAIL = /^ FAIL {2}(.+)/;

function failureOf(title: string): Failure {
  const name = title.trim().replace(/ \[ .* \]$/, '');
  const [first = ''] = name.split(' > ');
  const file = first.replace(/^\|.*?\| |^\S+ {2}/, '');
  return name === first ? { ...notLoaded(name), file } : { name, file };
}

/** In `1 failed | 1 passed (3)`, one was left out. */
const addsUp = (summary: string) => tally([summary], '[a-z]+') >= Number(/\((\d+)\)$/.exec(summary)?.[1] ?? 0);

export const vitest: Runner = {
  command: /\bvitest\b/,
  bails: /--bail\b(?![= ]0)/,
  read(lines) {
    const files = captures(lines, /^ +Test Files {2}(.+)/);
    const empty = captures(lines, /^(No test files found), exiting/);
    if (!files.length && !empty.length) return undefined;
    const summaries = captures(lines, /^ +Tests {2}(.+)/);
    const listed = (heading: RegExp) =>
      captures(between(lines, heading, /⎯ (?:Failed|Unhandled) |^ +Test Files /), FAIL).map(failureOf);
    const tests = counted(listed(/⎯ Failed Tests \d+ ⎯/), tally(summaries, 'failed'));
    const report: Report = {
      runs: files.length + empty.length,
      tested: tally(summaries, 'passed|failed|expected fail') > 0,
      failures: [...listed(/⎯ Failed Suites \d+ ⎯/), ...tests.failures],
      covers: tests.covers,
    };
    if (!files.every(addsUp)) return cutShort(report, 'unknown');
    return lines.some((line) => /^ +Errors {2}\d+ error/.test(line)) ? cutShort(report, 'some') : report;
  },
};
