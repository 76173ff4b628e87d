import type { Rule } from './git-verbs.ts';
import type { Options } from './options.ts';
import { byName, type Value } from './values.ts';

/** What a git subcommand takes along. Whether that harms anything depends on what is in the checkout. */

/** The changes that it would stage, commit, unstage or move. With no paths, that is in the whole checkout. */
export interface Sweep {
  /** `forced` is all, and ignored files too. */
  of: 'forced' | 'all' | 'tracked' | 'staged';
  paths: Value[];
}

const sweep = (of: Sweep['of'], paths: Value[] = []): Sweep => ({ of, paths });

function committed(options: Options): Sweep[] {
  if (options.has('-a --all -p --patch')) return [sweep('tracked')];
  const named = options.operands.length ? [sweep('tracked', options.operands)] : [];
  return named.length && !options.has('-i --include') ? named : [...named, sweep('staged')];
}

export const SWEEPS = byName<Rule<Sweep[]>>({
  'add stage': (options) => [
    sweep(options.has('-u --update') ? 'tracked' : options.has('-f --force') ? 'forced' : 'all', options.operands),
  ],
  rm: ({ operands }) => [sweep('tracked', operands)],
  mv: ({ operands }) => [sweep('tracked', operands.slice(0, -1))],
  'update-index': (options) => {
    if (options.has('--stdin --index-info -g --again')) return [sweep('all')];
    return options.operands.length ? [sweep('forced', options.operands)] : [];
  },
  'read-tree': (options) => (options.has('-n --dry-run --index-output') ? [] : [sweep('staged')]),
  apply: (options) => (options.has('--cached') ? [sweep('tracked')] : []),
  // What was staged comes back unstaged, and after a conflict it stays in the stash.
  'merge pull rebase': (options) => (options.has('--autostash') ? [sweep('tracked')] : []),
  commit: (options) => (options.has('--dry-run') ? [] : committed(options)),
  reset: (options, isPath) => [sweep('staged', options.operands.filter(isPath))],
  restore: (options) => (options.has('-S --staged') ? [sweep('staged', options.operands)] : []),
});

/** The submodules that it puts on their recorded commits. With no paths, that is all of them. */
export const UPDATES = byName<Rule<Value[] | undefined>>({
  submodule: ({ operands: [verb, ...paths] }) => (verb?.text === 'update' ? paths : undefined),
  'pull checkout switch reset': (options) => (options.has('--recurse-submodules') ? [] : undefined),
});
