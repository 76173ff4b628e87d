import { type Failure, notLoaded, type Runner } from './runner.ts';

const PACKAGE = /^(ok {2}|FAIL|\? {3})\t(\S+)(.*)/;

export const go: Runner = {
  command: /\bgo test\b/,
  bails: /-failfast\b/,
  read(lines) {
    const failures: Failure[] = [];
    let [seen, tested, whole] = [false, false, true];
    // A package's tests come before the line that names it.
    let [failed, results]: [string[], string[]] = [[], []];
    for (const line of lines) {
      const [, result, test = ''] = /^ *--- (PASS|FAIL|SKIP): (\S+) \(/.exec(line) ?? [];
      if (result) results.push(result);
      if (result === 'FAIL') failed.push(test);
      // A panic or an exit ends the package's other tests too. Only an orderly end prints a bare verdict.
      if (line === 'FAIL') results.push('END');
      const [, verdict, name = '', rest = ''] = PACKAGE.exec(line) ?? [];
      if (!verdict) continue;
      seen = true;
      const allSkipped = results.length > 0 && results.every((each) => each === 'SKIP');
      tested ||= !allSkipped && !/\[no test/.test(rest);
      const leaves = failed.filter((each) => !failed.some((other) => other.startsWith(`${each}/`)));
      failures.push(...leaves.map((each) => ({ name: `${name} > ${each}` })));
      if (verdict === 'FAIL' && !leaves.length)
        failures.push(rest.includes('failed]') ? notLoaded(name) : { name: `${name} (crashed)` });
      if (verdict === 'FAIL' && !rest.includes('[build failed]') && !results.includes('END')) whole = false;
      [failed, results] = [[], []];
    }
    return seen ? { runs: 1, tested, failures, covers: whole ? 'all' : 'some' } : undefined;
  },
};
