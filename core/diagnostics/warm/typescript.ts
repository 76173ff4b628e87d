import { createRequire } from 'node:module';
import { dirname, resolve } from 'node:path';
import type TS from 'typescript';
import { statOf } from '../../storage/files.ts';
import { findUp, shortPath } from '../../storage/paths.ts';
import { listOf } from '../../text/format.ts';
import { compareAlone, type Edit, type Problem } from '../problems.ts';
import { type TypeScript, toProblem, WarmProgram } from './program.ts';
import type { Request, Result } from './protocol.ts';

/** TypeScript 5 and 6, through their JavaScript API. */

const MAX_PROGRAMS = 10;
/** The longest that a project's first check has taken, as a guess at the next one's. */
let slowestStartMs = 0;
const programs = new Map<string, { key: string; program: WarmProgram }>();

/** A program lasts until its options change or packages are installed. The least recently used makes room. */
function programFor(ts: TypeScript, config: string, parsed: TS.ParsedCommandLine): WarmProgram {
  const stamps = ['node_modules', 'package.json'].map(
    (name) => statOf(findUp([name], dirname(config)) ?? config)?.mtimeMs,
  );
  const key = JSON.stringify([ts.version, parsed.options, parsed.projectReferences, stamps]);
  const known = programs.get(config);
  const program = known?.key === key ? known.program : new WarmProgram(ts);
  programs.delete(config);
  programs.set(config, { key, program });
  for (const oldest of [...programs.keys()].slice(0, -MAX_PROGRAMS)) programs.delete(oldest);
  return program;
}

function syntaxOnly(ts: TypeScript, edit: Edit): Promise<Result> {
  const options = { noLib: true, noResolve: true, allowJs: true, types: [] };
  return compareAlone(edit, (text) => {
    const host: TS.CompilerHost = {
      ...ts.createCompilerHost(options),
      getSourceFile: (name, settings) => ts.createSourceFile(name, text, settings),
    };
    return ts
      .createProgram([edit.file], options, host)
      .getSyntacticDiagnostics()
      .flatMap((each) => toProblem(ts, each, 'all'));
  });
}

export async function typeCheck(
  { edit, library, configs, dependents = [] }: Request,
  report: (partial: Result) => void,
): Promise<Result> {
  const ts = createRequire(edit.file)(library) as TypeScript;
  const read = (config: string) => {
    const parsed = ts.getParsedCommandLineOfConfigFile(
      config,
      {},
      { ...ts.sys, onUnRecoverableConfigFileDiagnostic: () => {} },
    );
    return parsed?.fileNames.length ? [{ config, parsed }] : [];
  };
  const candidates = configs.flatMap(read);
  const listing = candidates.filter(({ parsed }) => parsed.fileNames.some((name) => resolve(name) === edit.file));
  // A file that no config lists may still be imported by the nearest.
  const projects = [...(listing.length ? listing : candidates.slice(0, 1)), ...dependents.flatMap(read)];
  let [before, after, covered]: [Problem[], Problem[], boolean] = [[], [], false];
  const leftOut: string[] = [];
  const soFar = (missing: string[]): Result => {
    const names = listOf(missing.map((config) => shortPath(edit.top, config)));
    return {
      before,
      after,
      covered,
      gap: names ? `there was no time for the projects that also use it.\nThey are ${names}.` : undefined,
    };
  };
  for (const [index, { config, parsed }] of projects.entries()) {
    const program = programFor(ts, config, parsed);
    const [started, isCold] = [Date.now(), program.isCold()];
    // A project that overruns would hold up the checks that are waiting.
    if (covered && started + (isCold ? 2 * slowestStartMs : 0) > edit.deadline) {
      leftOut.push(config);
      continue;
    }
    if (covered && isCold) report(soFar([...leftOut, ...projects.slice(index).map((each) => each.config)]));
    program.refresh(edit.file);
    before = before.concat(program.problems(parsed, edit.file, edit.before));
    after = after.concat(program.problems(parsed, edit.file, edit.after));
    covered ||= program.has(edit.file);
    if (isCold) slowestStartMs = Math.max(slowestStartMs, Date.now() - started);
  }
  return covered ? soFar(leftOut) : syntaxOnly(ts, edit);
}
