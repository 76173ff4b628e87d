import { matches, type Runner } from './runner.ts';

const ERROR = /^(?:(\S.*?)(?:\(\d+,\d+\):|:\d+:\d+ -) )?error (TS\d+): (.*)/;

/** After a mistake in the configuration or the syntax, the compiler does not go on to check types. */
const endsEarly = ([file, code = '']: string[]) => !file || file.endsWith('.json') || /^TS1[01]\d\d$/.test(code);

export const tsc: Runner = {
  command: /tsc\b|\btsgo\b/,
  read(lines) {
    const errors = matches(lines, ERROR);
    if (!errors.length) return undefined;
    return {
      runs: 1,
      failures: errors.map(([file, code, message]) => ({
        name: `${file ? `${file} > ` : ''}${code}: ${message}`,
        file,
      })),
      covers: errors.some(endsEarly) ? 'some' : 'all',
    };
  },
};
