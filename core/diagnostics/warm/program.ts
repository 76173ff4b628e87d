import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import type TS from 'typescript';
import type { Problem } from '../problems.ts';

export type TypeScript = typeof TS;

export function toProblem(
  ts: TypeScript,
  { file, start = 0, messageText, code }: TS.Diagnostic,
  hides?: 'all',
): Problem[] {
  if (!file) return [];
  const message = `${ts.flattenDiagnosticMessageText(messageText, ' ')} (TS${code})`;
  return [{ file: resolve(file.fileName), line: file.getLineAndCharacterOfPosition(start).line + 1, message, hides }];
}

interface Source {
  stamp?: string;
  text?: string;
  parsed?: TS.SourceFile;
}

/** One tsconfig's program, kept between edits. TypeScript's builder rechecks only the files that a change can reach. */
export class WarmProgram {
  private readonly sources = new Map<string, Source>();
  /** The files whose text is settled for the present comparison, whatever happens on disk meanwhile. */
  private readonly settled = new Set<string>();
  private builder?: TS.SemanticDiagnosticsBuilderProgram;
  private last?: { roots: string; problems: Problem[] };
  private versions = 0;

  constructor(private readonly ts: TypeScript) {}

  /** Reads what has changed on disk, and holds it still until the next call. */
  refresh(except: string): void {
    this.settled.clear();
    this.settled.add(except);
    for (const path of this.sources.keys()) this.source(path);
  }

  /** Every error in the project, given this text for `file`. No text means that it does not exist. */
  problems(config: TS.ParsedCommandLine, file: string, text: string | undefined): Problem[] {
    const { ts } = this;
    this.store(file, { text });
    const rootNames = config.fileNames.filter((name) => text !== undefined || resolve(name) !== file);
    const roots = rootNames.join('\0');
    if (this.last?.roots === roots) return this.last.problems;
    const options = { ...config.options, noEmit: true };
    this.builder = ts.createSemanticDiagnosticsBuilderProgram(
      rootNames,
      options,
      this.host(options, file),
      this.builder,
      undefined,
      config.projectReferences,
    );
    const syntactic = this.builder.getSyntacticDiagnostics().flatMap((each) => toProblem(ts, each, 'all'));
    const semantic = this.builder
      .getSemanticDiagnostics()
      .filter(({ category }) => category === ts.DiagnosticCategory.Error);
    this.last = { roots, problems: [...syntactic, ...semantic.flatMap((each) => toProblem(ts, each))] };
    return this.last.problems;
  }

  isCold(): boolean {
    return !this.builder;
  }

  has(file: string): boolean {
    return this.builder?.getSourceFile(file) !== undefined;
  }

  private store(path: string, next: Source): Source {
    const known = this.sources.get(path);
    if (known && known.text === next.text) return Object.assign(known, { stamp: next.stamp });
    this.last = undefined;
    this.sources.set(path, next);
    return next;
  }

  private source(path: string): Source {
    const known = this.sources.get(path);
    // Installed packages do not change under a program: an install starts a new one.
    if (known && (this.settled.has(path) || path.includes('node_modules'))) return known;
    this.settled.add(path);
    const stats = statSync(path, { throwIfNoEntry: false });
    const stamp = `${stats?.size} ${stats?.mtimeMs} ${stats?.ctimeMs}`;
    return known?.stamp === stamp ? known : this.store(path, { stamp, text: this.ts.sys.readFile(path) });
  }

  private host(options: TS.CompilerOptions, edited: string): TS.CompilerHost {
    const { ts } = this;
    const host = ts.createCompilerHost(options);
    host.fileExists = (name) =>
      resolve(name) === edited ? this.source(edited).text !== undefined : ts.sys.fileExists(name);
    host.getSourceFile = (name, settings) => {
      const source = this.source(resolve(name));
      if (source.text === undefined) return undefined;
      source.parsed ??= Object.assign(ts.createSourceFile(name, source.text, settings), {
        version: `${++this.versions}`,
      });
      return source.parsed;
    };
    // As in an editor: a referenced project is read from its sources, so it need not have been built.
    return Object.assign(host, {
      useSourceOfProjectReferenceRedirect: () => true,
      createHash: ts.sys.createHash,
      disableUseFileVersionAsSignature: true,
    });
  }
}
