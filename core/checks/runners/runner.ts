export interface Failure {
  /** From the outside in: file or package, suites, test. Nothing in it may depend on a line number or a duration. */
  name: string;
  /** As the runner printed it. */
  file?: string;
}

/** What one runner said in an output, over all the times that it ran there. */
export interface Report {
  /** How many times it ran, as far as the output tells. */
  runs: number;
  /** Whether any test ran. A compiler says neither. */
  tested?: boolean;
  failures: Failure[];
  /**
   * `all`: everything ran, and each failure has a name. `some`: it stopped at a place where it would stop again.
   * `unknown`: the names do not add up, or depend on what happened to run first.
   */
  covers: 'all' | 'some' | 'unknown';
}

export interface Runner {
  /** Matches a command line that starts it. */
  command: RegExp;
  /** Matches the flags that end it at its first failures. */
  bails?: RegExp;
  /** Undefined if the output is not this runner's. */
  read(lines: string[], commands: string): Report | undefined;
}

export const DID_NOT_LOAD = ' (did not load)';

export const notLoaded = (file: string): Failure => ({ name: file + DID_NOT_LOAD, file });

export const matches = (lines: string[], pattern: RegExp): string[][] =>
  lines.flatMap((line) => {
    const match = pattern.exec(line);
    return match ? [match.slice(1)] : [];
  });

/** The first group of each line that matches. */
export const captures = (lines: string[], pattern: RegExp): string[] =>
  matches(lines, pattern).map(([first = '']) => first);

/** Adds up the numbers that stand before a word, as in `2 failed, 1 passed`. `words` is a pattern. */
export const tally = (summaries: string[], words: string): number =>
  [...summaries.join('\n').matchAll(new RegExp(`(\\d+) (?:${words})\\b`, 'g'))].reduce(
    (sum, [, n]) => sum + Number(n),
    0,
  );

/** The lines that follow a match of `start`, up to and with the next match of `end`. */
export function between(lines: string[], start: RegExp, end: RegExp): string[] {
  let inside = false;
  return lines.filter((line) => {
    const wanted = inside;
    inside = start.test(line) || (inside && !end.test(line));
    return wanted;
  });
}

/** Holds the names against the runner's own count. A test with several errors may have been printed once for each. */
export function counted(failures: Failure[], expected: number): Pick<Report, 'failures' | 'covers'> {
  if (failures.length === expected) return { failures, covers: 'all' };
  const once = [...new Map(failures.map((failure) => [failure.name, failure])).values()];
  return once.length === expected ? { failures: once, covers: 'all' } : { failures, covers: 'unknown' };
}

/** The same report, from a run that left something out. */
export const cutShort = (report: Report, to: 'some' | 'unknown'): Report =>
  report.covers === 'unknown' ? report : { ...report, covers: to };
