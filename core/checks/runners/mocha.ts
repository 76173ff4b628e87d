import { captures, type Runner, tally } from './runner.ts';

/** Read only for whether any test ran. */
export const mocha: Runner = {
  command: /\bmocha\b/,
  read(lines) {
    const summaries = captures(lines, /^ {2}(\d+ passing) \(\d+m?[smh]\)$/);
    if (!summaries.length) return undefined;
    const failing = tally(captures(lines, /^ {2}(\d+ failing)$/), 'failing');
    const tested = failing + tally(summaries, 'passing') > 0;
    return { runs: summaries.length, tested, failures: [], covers: failing ? 'unknown' : 'all' };
  },
};
