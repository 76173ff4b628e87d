import type { Comparison, Edit } from '../problems.ts';

export type Kind = 'typescript' | 'eslint' | 'yaml';

export interface Setup {
  /** The folder of the project's own copy of the tool. */
  library: string;
  configs: string[];
  dependents?: string[];
}

export interface Request extends Setup {
  kind: Kind;
  edit: Edit;
}

/** `covered` is false if no project holds the file. */
export type Result = Comparison & { covered?: boolean };
/** What has been found so far, which stands if the rest runs out of time. */
export type Progress = { partial: Result };
export type Response = { result: Result } | { error: string };
