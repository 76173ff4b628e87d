import { between, captures, counted, cutShort, matches, notLoaded, type Report, type Runner, tally } from './runner.ts';

export const rspec: Runner = {
  command: /\brspec\b|\brake spec\b/,
  bails: /--fail-fast|--next-failure/,
  read(lines) {
    const summaries = captures(lines, /^(\d+ examples?, \d+ failures?.*)/);
    if (!summaries.length) return undefined;
    const listed = between(lines, /^Failed examples:$/, /^(?!rspec )./);
    const failed = matches(listed, /^rspec '?(?:\.\/)?(.+?)(?::\d+|\[[\d:]+\])'? # (.*)/).map(([file, title = '']) => ({
      name: `${file} > ${title.replace(/example at \S+:\d+/, 'example').trim()}`,
      file,
    }));
    const { failures, covers } = counted(failed, tally(summaries, 'failures?'));
    const unloaded = captures(lines, /^(?:An error occurred while loading|While loading) (?:\.\/)?(.+?\.rb)/);
    const report: Report = {
      runs: summaries.length,
      tested: tally(summaries, 'examples?') > tally(summaries, 'pending'),
      failures: [...unloaded.map(notLoaded), ...failures],
      covers,
    };
    return tally(summaries, 'errors?') ? cutShort(report, 'some') : report;
  },
};
