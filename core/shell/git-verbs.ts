import { mentions, type Options } from './options.ts';
import { byName, HERE, removed, type Target, touched, type Value, wordSet } from './values.ts';

/** Which git subcommands only read, which leave the checkout alone, and which write where their arguments say. */

export type Rule<T = boolean> = (options: Options, isPath: (value: Value) => boolean) => T;

export const verbIs =
  (pattern: RegExp): Rule =>
  ({ operands }) =>
    pattern.test(operands[0]?.text ?? '');

/** The options that take a value, where that differs from most subcommands. */
export const VALUED = byName({
  commit: '-m --message -F --file -C -c --reuse-message --reedit-message --author --date --fixup --squash --trailer -t',
  'stash tag update-ref': '-m --message --sort --format',
  checkout: '-b -B --orphan',
  switch: '-c -C --create --force-create --orphan',
  worktree: '-b -B --reason',
  restore: '-s --source',
  rebase: '--onto -x --exec -s --strategy -X',
  submodule: '--depth -j --jobs --reference',
  config: '-f --file',
  clean: '-e --exclude',
  'clone init': '-b --branch --initial-branch --depth -o --origin -c --reference --filter',
});

export const READS = wordSet(`
  status log diff show blame annotate grep shortlog describe whatchanged range-diff cherry ls-files ls-tree ls-remote cat-file
  rev-parse rev-list name-rev merge-base show-ref show-branch for-each-ref diff-tree diff-files diff-index check-ignore check-attr
  count-objects var version help`);

const LISTING = '-l --list --contains --no-contains --merged --no-merged --points-at';

/** Subcommands that only read when they are called in a certain way. */
export const MAY_READ = byName<Rule>({
  'branch tag': (options) =>
    (options.has(LISTING) || !options.operands.length) &&
    !options.has('-d -D -m -M -u --delete --unset-upstream --set-upstream-to --edit-description'),
  remote: verbIs(/^(show|get-url|)$/),
  stash: verbIs(/^(list|show)$/),
  'worktree notes': verbIs(/^(list|show)$/),
  submodule: verbIs(/^(status|summary|)$/),
  bisect: verbIs(/^log$/),
  'sparse-checkout': verbIs(/^list$/),
  lfs: verbIs(/^(ls-files|status|env|version)$/),
  reflog: verbIs(/^(?!expire|delete|drop)/),
  'symbolic-ref': (options) => options.operands.length === 1 && !options.has('-d --delete'),
  config: (options) =>
    options.has('-l --list --get --get-all --get-regexp') ||
    /^(get|list)$/.test(options.operands[0]?.text ?? '') ||
    (options.operands.length === 1 &&
      options.operands[0]?.text !== 'edit' &&
      !options.has('--unset --unset-all --remove-section -e --edit')),
  apply: (options) => options.has('--check --stat --numstat --summary') && !options.has('--apply'),
  'clean add rm mv': (options) => options.has('-n --dry-run'),
});

/** Any other subcommand that does not read, an unknown one too, is taken to change the checkout's files, index or HEAD. */
export const LEAVES_CHECKOUT = byName<Rule>({
  'fetch push branch tag remote config worktree notes reflog replace clone init archive bundle format-patch gc prune repack fsck maintenance pack-refs hash-object write-tree commit-tree mktree merge-tree difftool verify-commit verify-tag check-ref-format patch-id interpret-trailers':
    () => true,
  'update-ref': ({ operands }) => operands.length > 0 && !mentions(operands.slice(0, 1), /^HEAD$/),
  stash: verbIs(/^(drop|clear|create|store)$/),
  submodule: verbIs(/^foreach$/),
  lfs: verbIs(/^(fetch|push|prune|fsck)$/),
});

/** They cannot be aliases, so there is no need to look. */
export const CHANGES_CHECKOUT = wordSet(`
  add stage rm mv commit checkout switch restore reset clean merge pull rebase cherry-pick revert am apply bisect
  sparse-checkout update-index read-tree checkout-index symbolic-ref`);

export const WRITES = byName<(options: Options) => Target[]>({
  'apply am': (options) => (options.has('--cached') ? [] : touched([HERE])),
  rm: (options) => (options.has('--cached') ? [] : removed(options.operands)),
  mv: ({ operands }) => removed(operands),
  clone: ({ operands }) => touched([operands.length > 1 ? (operands.at(-1) as Value) : HERE]),
  init: ({ operands }) => touched(operands),
  'archive format-patch': (options) => touched(options.values('-o')),
});
