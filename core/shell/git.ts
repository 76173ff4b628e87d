import { existsSync } from 'node:fs';
import { absolute, realPath } from '../storage/paths.ts';
import { BRANCHES, PATHS, RISKS, type Risk } from './git-risks.ts';
import { SWEEPS, type Sweep, UPDATES } from './git-sweeps.ts';
import { CHANGES_CHECKOUT, LEAVES_CHECKOUT, MAY_READ, READS, VALUED, WRITES } from './git-verbs.ts';
import { mentions, readOptions } from './options.ts';
import type { Scope } from './scope.ts';
import { content, HERE, type Target, under, type Value } from './values.ts';

/** A git command that does not merely read. A path is undefined where it cannot be worked out. */
export interface GitCall {
  label: string;
  /** Where it runs, after any `-C`. */
  folder?: string;
  /** A path that leads to its repository. */
  repository?: string;
  /** Paths that lead to each checkout whose files, index or HEAD it changes. */
  changes: (string | undefined)[];
  risk?: Risk;
  branches: Value[];
  sweeps: Sweep[];
  /** The submodules that it updates, if it does. */
  updates?: Value[];
  /** The worktree that it makes. */
  adds?: string;
  /** Its subcommand, if that is not one of git's own as far as we know. */
  alias?: string;
}

export interface GitCommand {
  verb: string;
  /** What follows the subcommand. */
  rest: Value[];
  /** Where `-C` sends it. */
  folder: Value;
  /** What `-c` sets. */
  settings: Value[];
  gitDir?: Value;
  workTree?: Value;
}

export function splitGit(args: Value[]): GitCommand {
  const options = readOptions(args, '-C -c --git-dir --work-tree --namespace --config-env', true);
  const [{ text: verb } = { text: 'version' }, ...rest] = options.operands;
  return {
    verb,
    rest,
    folder: options.values('-C').reduce(under, HERE),
    settings: options.values('-c'),
    gitDir: options.values('--git-dir').at(-1),
    workTree: options.values('--work-tree').at(-1),
  };
}

export const isGitsOwn = (verb: string): boolean =>
  [READS, MAY_READ, LEAVES_CHECKOUT, CHANGES_CHECKOUT].some((table) => table.has(verb));

function pathFrom(cwd: string | undefined, { text, unknown, wild }: Value): string | undefined {
  const lost = unknown || wild || text.includes('\0') || text.length > 4096;
  return lost || (cwd === undefined && !/^(?:[a-z]:)?[\\/]/i.test(text))
    ? undefined
    : realPath(absolute(cwd ?? '', text));
}

/** `calls` has one entry for each folder that the shell may be in. */
export function readGit(
  command: GitCommand,
  label: string,
  scope: Scope,
): { readOnly: boolean; calls: GitCall[]; writes: Target[] } {
  const { verb, rest, folder } = command;
  const endsInPaths = rest.slice(0, -1).some(({ text }) => text === '--');
  const options = readOptions(
    endsInPaths ? [{ text: PATHS }, ...rest] : rest,
    VALUED.get(verb) ?? '--output -o --sort --format',
  );
  const isPath = (value: Value) =>
    Boolean(value.wild) ||
    /^:|[*?]/.test(value.text) ||
    scope.folders.some((cwd) => existsSync(pathFrom(cwd, under(folder, value)) ?? ''));
  const asksForHelp = isGitsOwn(verb) && rest.length === 1 && mentions(rest, /^(-h|--help)$/);
  const reads = asksForHelp || READS.has(verb) || MAY_READ.get(verb)?.(options, isPath) === true;
  const writes = [...content(options.values('--output')), ...((!reads && WRITES.get(verb)?.(options)) || [])];
  const runsProgram =
    mentions(command.settings, /^(?!color\.|core\.quotepath|core\.pager=cat$|log\.|diff\.(renames|algorithm))/i) ||
    (verb === 'grep' && options.has('-O --open-files-in-pager'));

  const variable = (name: string) => scope.variables.get(name)?.find(({ text }) => text);
  const gitDir = command.gitDir ?? variable('GIT_DIR') ?? HERE;
  const workTree = command.workTree ?? variable('GIT_WORK_TREE') ?? HERE;
  const index = variable('GIT_INDEX_FILE');
  const callIn = (cwd: string | undefined): GitCall => {
    const path = (value: Value) => pathFrom(cwd, under(folder, value));
    const [first, second] = options.operands;
    return {
      label,
      folder: path(HERE),
      repository: path(gitDir),
      changes: LEAVES_CHECKOUT.get(verb)?.(options, isPath) ? [] : [gitDir, workTree, index ?? gitDir].map(path),
      risk: RISKS.get(verb)?.(options, isPath) || undefined,
      branches: (BRANCHES.get(verb)?.(options, isPath) ?? []).map((branch) => ({
        ...branch,
        text: branch.text.replace(/^(?:refs\/)?heads\//, ''),
      })),
      sweeps: SWEEPS.get(verb)?.(options, isPath) ?? [],
      updates: UPDATES.get(verb)?.(options, isPath),
      adds: verb === 'worktree' && first?.text === 'add' && second ? path(second) : undefined,
      alias: isGitsOwn(verb) ? undefined : verb,
    };
  };
  return {
    readOnly: reads && !runsProgram,
    calls: reads ? [] : scope.folders.map(callIn),
    writes: writes.map((target) => ({ ...target, path: under(folder, target.path) })),
  };
}
