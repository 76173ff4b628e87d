/** What a parser tells of a file. */
export interface Outline {
  /** Its outermost functions. */
  functions: Func[];
  /** The file without comments or layout. */
  code: string;
  /** Comments that ask linters and type checkers to leave the file alone. */
  hush: string;
}

export interface Func {
  /** With its class. A callback has none. */
  name?: string;
  /** Without comments or layout. */
  code: string;
  /** The edits that put a return before its body. With `taken` false, that return is never taken. */
  returnEarly(taken: boolean): Splice[];
  /** The edit that takes its body's text away. */
  cut: Splice;
}

export interface Splice {
  from: number;
  to: number;
  text: string;
}

export const insertion = (at: number, text: string): Splice => ({ from: at, to: at, text });
