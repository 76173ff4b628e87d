import type { TddMode } from '../config/schema.ts';

export type Mark = 'open' | 'done' | 'blocked';

export interface Box {
  /** Lines count from 1. */
  line: number;
  mark: Mark;
}

/** What a plan says in advance of a task's proof. */
export type ProofField = 'refactor' | 'changes tests' | 'none';

export interface Task {
  id: string;
  /** What its run knows it by: its id, or its title if the id only gives its place in a list or was used before. */
  key: string;
  title: string;
  line: number;
  mark: Mark;
  /** A checkbox task has one box. A heading task has any number. */
  boxes: Box[];
  /** Everything that is written under the title. */
  text: string;
  /** The same, without the fields that are given here as data. A field that says more than was read stays in. */
  description: string;
  category?: string;
  skills: string[];
  files: string[];
  verify: string[];
  proof?: ProofField;
  /** The tasks that it names as dependencies. */
  dependsOn: string[];
  /** The tasks that it waits for without naming them. They stay unlisted, so that a long plan stays linear. */
  alsoAfter: 'nothing' | 'earlier' | 'all';
}

export interface Finding {
  severity: 'error' | 'warning';
  rule: string;
  line: number;
  message: string;
}

export const warning = (rule: string, line: number, message: string): Finding => ({
  severity: 'warning',
  rule,
  line,
  message,
});

export interface Plan {
  title: string;
  context: string;
  /** What no task may do: `Must NOT Have`, `Global Constraints`, `Out of scope`. None of it is in `context`. */
  constraints: string;
  tddMode?: TddMode;
  testFramework?: string;
  /** The checks for the plan as a whole. */
  verify: string[];
  verifyLine: number;
  tasks: Task[];
  /** What the parser noticed. The linter adds to it. */
  findings: Finding[];
}
