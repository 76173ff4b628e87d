import { captures, counted, cutShort, type Failure, type Report, type Runner, tally } from './runner.ts';

export const cargo: Runner = {
  command: /\bcargo(?: \+\S+)? t(?:est)?\b/,
  read(lines) {
    const started = captures(lines, /^running (\d+) tests?$/);
    if (!started.length) return undefined;
    const summaries = captures(lines, /^test result: \w+\. (.+)/);
    const failures: Failure[] = [];
    let target = '';
    let listed: string[] | undefined;
    for (const line of lines) {
      const [, file, crate] = /^ +Running (?:unittests )?(.+) \(.*[\\/](\w+)-[\da-f]+(?:\.exe)?\)$/.exec(line) ?? [];
      target = file ? `${crate} ${file} > ` : /^ +Doc-tests /.test(line) ? '' : target;
      // The heading comes twice. The names follow the second, after the tests' own output.
      if (line === 'failures:') listed = [];
      else if (line.startsWith('    ')) listed?.push(line.trim().replace(/ \(line \d+\)/, ''));
      else if (line.startsWith('test result:')) {
        failures.push(...(listed ?? []).map((name) => ({ name: target + name })));
        listed = undefined;
      }
    }
    const crashed = started.length > summaries.length;
    const report: Report = {
      runs: 1,
      tested: crashed || tally(summaries, 'passed|failed') > 0,
      ...counted(failures, tally(summaries, 'failed')),
    };
    // Without --no-fail-fast, Cargo ends at the first test binary that fails.
    const ranAll = !failures.length || lines.some((line) => /^error: \d+ targets? failed/.test(line));
    return ranAll && !crashed ? report : cutShort(report, 'some');
  },
};
