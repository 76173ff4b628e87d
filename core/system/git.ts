import { Refusal } from '../errors.ts';

export interface GitOptions {
  cwd: string;
  /** Added to the user's environment. */
  env?: NodeJS.ProcessEnv;
  input?: string | Buffer;
}

/** These would point git at another repository or index, or change what our arguments mean. */
const NOT_INHERITED = new RegExp(
  `^GIT_(${[
    'DIR|COMMON_DIR|(IMPLICIT_)?WORK_TREE|INDEX_FILE|PREFIX|NAMESPACE|CONFIG',
    'OBJECT_DIRECTORY|ALTERNATE_OBJECT_DIRECTORIES|QUARANTINE_PATH|GRAFT_FILE|SHALLOW_FILE',
    '[A-Z]+_PATHSPECS|EXTERNAL_DIFF|DIFF_OPTS',
  ].join('|')})$`,
  'i',
);

function environment(added?: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  const inherited = Object.entries(process.env).filter(([name]) => !NOT_INHERITED.test(name));
  return { ...Object.fromEntries(inherited), GIT_TERMINAL_PROMPT: '0', ...added };
}

const subcommand = (args: string[]) =>
  args.find((arg, at) => !arg.startsWith('-') && !/^-c$/i.test(args[at - 1] ?? ''));

let queue = Promise.resolve();

/**
 * Starting a process blocks. With many checks at once, one start for each turn of the event loop leaves room for hooks
 * to be answered and locks to be released.
 */
function nextTurn(): Promise<void> {
  queue = queue.then(() => new Promise((resume) => setImmediate(resume)));
  return queue;
}

/** Runs git and gives its output, byte for byte. Any exit code but 0 is a Refusal that carries git's own words. */
export async function gitWith({ cwd, env, input }: GitOptions, ...args: string[]): Promise<Buffer> {
  // Most hook calls never start a process, and are spared loading this.
  const { spawn } = await import('node:child_process');
  await nextTurn();
  const [output, errors]: [Buffer[], Buffer[]] = [[], []];
  const ending = await new Promise<number | string | null>((resolve, reject) => {
    const child = spawn('git', ['--no-optional-locks', ...args], { cwd, env: environment(env), windowsHide: true });
    child.once('error', reject).once('close', (code, signal) => resolve(code ?? signal));
    child.stdout.on('data', (chunk) => output.push(chunk));
    child.stderr.on('data', (chunk) => errors.push(chunk));
    child.stdin.on('error', () => {}).end(input);
    // A repository's hook writes to stderr, and may leave a daemon that holds it open for ever.
    child.once('exit', () => setTimeout(() => child.stderr.destroy(), 1000).unref());
  }).catch((error: Error) => {
    throw new Refusal(
      `git could not be started in ${cwd} (${error.message}). Check that both git and that folder exist.`,
    );
  });
  if (ending === 0) return Buffer.concat(output);
  const words = Buffer.concat([...errors, ...output])
    .subarray(0, 8000)
    .toString()
    .trim();
  throw new Refusal(`git ${subcommand(args)} failed: ${words || `it ended with ${ending}`}`);
}

/** The output as text, without its last line break. */
export const git = async (folder: string, ...args: string[]): Promise<string> =>
  (await gitWith({ cwd: folder }, ...args)).toString().replace(/\r?\n$/, '');

/** For questions that git answers with a failure: no repository, no commit, no such ref. */
export const tryGit = (folder: string, ...args: string[]): Promise<string | undefined> =>
  git(folder, ...args).catch(() => undefined);

/** For commands that are given `-z`. */
export const gitList = async (folder: string, ...args: string[]): Promise<string[]> =>
  (await git(folder, ...args)).split('\0').filter(Boolean);

/** Not `--short`, which gives `heads/main` where a tag has the same name. */
export const currentBranch = async (folder: string): Promise<string | undefined> =>
  (await tryGit(folder, 'symbolic-ref', 'HEAD'))?.replace(/^refs\/heads\//, '');

export const commitOf = (folder: string, ref = 'HEAD'): Promise<string | undefined> =>
  tryGit(folder, 'rev-parse', '--verify', `${ref}^{commit}`);

/** The files that are changed or untracked. */
export const uncommittedFiles = async (folder: string): Promise<string[]> =>
  (await gitList(folder, 'status', '--porcelain', '-z', '--no-renames', '--untracked-files=all')).map((entry) =>
    entry.slice(3),
  );
