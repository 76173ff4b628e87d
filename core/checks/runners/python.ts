import { between, captures, counted, cutShort, matches, notLoaded, type Report, type Runner, tally } from './runner.ts';

const SUMMARY = /^(?:=+ )?((?:\d+ [a-z ]+(?:, )?)+|no tests ran) in [\d.]+(?:s| seconds)(?: \(.+\))?(?: =+)?$/;

export const pytest: Runner = {
  command: /\bpy\.?test\b/,
  read(lines) {
    const summaries = captures(lines, SUMMARY);
    if (!summaries.length) return undefined;
    const listed = between(lines, /^=+ short test summary info =+$/, SUMMARY);
    const failures = matches(listed, /^(FAILED|ERROR|SUBFAIL\w*\S*) ([^[]+?(?:\[.*?\])?)(?: - .*)?$/).map(
      ([kind, id = '']) => {
        const [file = ''] = id.split('::');
        if (id === file) return notLoaded(file);
        return { name: kind === 'ERROR' ? `${id} (in a fixture)` : id, file };
      },
    );
    const report: Report = {
      runs: summaries.length,
      tested: tally(summaries, 'passed|failed|xfailed|xpassed') > 0,
      ...counted(failures, tally(summaries, 'failed|errors?')),
    };
    const stops = captures(lines, /^!{3,} (.+) !{3,}$/);
    if (!stops.length) return report;
    return cutShort(report, stops.every((stop) => stop.includes('during collection')) ? 'some' : 'unknown');
  },
};

export const unittest: Runner = {
  command: /\bunittest\b|\bmanage\.py test\b/,
  bails: /\s(?:-f|--failfast)\b/,
  read(lines) {
    const ran = captures(lines, /^Ran (\d+ test)s? in [\d.]+s$/);
    if (!ran.length) return undefined;
    const outcomes = captures(lines, /^(?:OK|FAILED) \((.+)\)$/).map((each) =>
      each.replace(/([a-z ]+)=(\d+)/g, ' $2 $1'),
    );
    const failures = lines
      .filter((line, at) => /^(?:FAIL|ERROR): /.test(line) && lines[at - 1]?.startsWith('====='))
      .map((line) => line.replace(/^\w+: /, ''))
      .map((name) => (name.includes('_FailedTest') ? notLoaded(name.replace(/ .*/, '')) : { name }));
    const report: Report = {
      runs: ran.length,
      tested: tally(ran, 'test') > tally(outcomes, ' ?skipped'),
      ...counted(failures, tally(outcomes, ' ?(?:failures|errors)')),
    };
    return failures.some((failure) => 'file' in failure) ? cutShort(report, 'some') : report;
  },
};
