import { type Rule, verbIs } from './git-verbs.ts';
import { mentions } from './options.ts';
import { byName, type Value } from './values.ts';

/** What a git subcommand that does not merely read may take from the user. */

export type Risk =
  /** It throws away uncommitted changes in the checkout. */
  | 'files'
  /** It puts the checkout on another commit, or rewrites the commits under it. */
  | 'history'
  | 'stash'
  /** It takes a submodule off commits that exist nowhere else. Only a look at the checkout shows that. */
  | 'submodules'
  /** It deletes or overwrites a branch, a tag, a worktree or a setting, which all worktrees share. */
  | 'shared'
  /** It does so beyond the repository: on a remote, or in the user's own configuration. */
  | 'beyond';

const FORCE = '-f --force';
/** Stands among the options when there are paths after `--`. */
export const PATHS = '--paths';

const namesPaths: Rule = (options, isPath) => options.has(`${PATHS} -p --patch`) || options.operands.some(isPath);
const when =
  (risk: Risk, rule: Rule): Rule<Risk | false> =>
  (options, isPath) =>
    rule(options, isPath) && risk;
const given =
  (names: string): Rule =>
  (options) =>
    options.has(names);

export const RISKS = byName<Rule<Risk | false>>({
  reset: (options, isPath) =>
    options.has('--hard --merge')
      ? 'files'
      : !namesPaths(options, isPath) && mentions(options.operands, /^(?!HEAD$)/) && 'history',
  clean: () => 'files',
  checkout: (options, isPath) => {
    if (options.has(`${FORCE} --ours --theirs --pathspec-from-file`)) return 'files';
    if (options.has('-B')) return 'shared';
    if (options.has('-b')) return options.operands.length > 0 && 'history';
    return namesPaths(options, isPath) || options.operands.some(({ unknown }) => unknown) ? 'files' : 'history';
  },
  switch: (options) => {
    if (options.has(`${FORCE} --discard-changes`)) return 'files';
    if (options.has('-C --force-create')) return 'shared';
    return (!options.has('-c --create') || options.operands.length > 0) && 'history';
  },
  restore: when('files', (options) => !options.has('-S --staged') || options.has('-W --worktree')),
  'rm mv checkout-index': when('files', (options) => options.has(FORCE) && !options.has('--cached')),
  apply: when('files', (options) => options.has('-R --reverse') && !options.has('--cached')),
  'read-tree': when('files', given('-u')),
  'sparse-checkout': when('files', verbIs(/^(init|set|reapply|clean)$/)),
  submodule: when('files', given(FORCE)),
  'merge cherry-pick revert am': when('files', given('--abort --skip')),
  rebase: (options) => {
    if (options.has('--abort --skip')) return 'files';
    return options.has('--update-refs') ? 'shared' : !options.has('--continue') && 'history';
  },
  pull: when('history', (options) => options.has('-r --rebase') && !mentions(options.values('--rebase'), /^false$/)),
  commit: when('history', given('--amend')),
  'bisect symbolic-ref': () => 'history',
  stash: when('stash', verbIs(/^(?!create$)/)),
  branch: when('shared', (options) => options.has(`-d -D --delete -M -m --move -C ${FORCE}`)),
  tag: when('shared', given(`-d --delete ${FORCE}`)),
  fetch: when(
    'shared',
    (options) =>
      options.has('-P --prune-tags') ||
      mentions(options.operands.slice(1), options.has(FORCE) ? /:(?!refs\/remotes\/)./ : /^\+.*:(?!refs\/remotes\/)./),
  ),
  worktree: when('shared', (options, isPath) => options.has('-B') || verbIs(/^(remove|prune|move)$/)(options, isPath)),
  'reflog update-ref prune filter-branch filter-repo': () => 'shared',
  gc: when('shared', given('--prune')),
  remote: when('shared', verbIs(/^(remove|rm|rename|set-url)$/)),
  lfs: when('shared', verbIs(/^(prune|migrate|uninstall)$/)),
  config: (options) => (options.has('--global --system') ? 'beyond' : !options.has('-f --file') && 'shared'),
  push: when(
    'beyond',
    (options) =>
      options.has(`${FORCE} --force-with-lease --mirror -d --delete --prune`) || mentions(options.operands, /^[+:]/),
  ),
});

const destinations = (refspecs: Value[]): Value[] =>
  refspecs.flatMap((each) => (each.text.includes(':') ? { ...each, text: each.text.replace(/^.*:/, '') } : []));

const switchedTo: Rule<Value[]> = (options, isPath) =>
  options.has('-b -B -c -C --create --force-create --orphan -d --detach') || namesPaths(options, isPath)
    ? options.values('-B -C --force-create')
    : options.operands.slice(0, 1);

/** The local branches that it moves or deletes, or checks out so that the next commit would. */
export const BRANCHES = byName<Rule<Value[]>>({
  branch: (options) => {
    if (options.has('-d -D --delete -m -M --move')) return options.operands;
    if (!options.has(`-C ${FORCE}`)) return [];
    return options.has('-c -C --copy') ? options.operands.slice(-1) : options.operands.slice(0, 1);
  },
  'update-ref': ({ operands }) => operands.slice(0, 1),
  'checkout switch': switchedTo,
  'symbolic-ref': ({ operands }) => operands.slice(1, 2),
  rebase: (options) => options.operands.slice(options.has('--root') ? 0 : 1),
  worktree: (options) => options.values('-B'),
  'fetch pull': ({ operands }) => destinations(operands.slice(1)),
  push: ({ operands: [remote, ...refspecs] }) => (/^[./]/.test(remote?.text ?? '') ? destinations(refspecs) : []),
});
