import { type Command, InvalidArgumentError, Option } from 'commander';

/** The commands of unattended runs. Their code is loaded on demand, so that it slows down no other command. */

const positive = (most: number) => (value: string) => {
  const number = Number(value);
  if (number > 0 && number <= most) return number;
  throw new InvalidArgumentError(`Give a number above 0, and at most ${most}.`);
};

export function addRunCommands(program: Command): void {
  program
    .command('run <name>')
    .description('carry out a plan unattended, with a fresh Claude for each task')
    .option('--here', 'work in this checkout and commit nothing, in place of a worktree')
    .option('-y, --yes', 'run commands that are not approved yet, this once')
    .option(
      '--allow <rule>',
      'a permission rule for the workers, such as "Bash(npm install *)"; repeatable',
      (rule, rules: string[] = []) => [...rules, rule],
    )
    .option('--no-review', 'skip the reviewer; a doubt then blocks its task')
    .option('--retry', 'open the blocked tasks again')
    .option('--max-cost <usd>', 'pause once this much is spent', positive(1e6))
    .option('--max-time <minutes>', 'pause after this long', positive(30_000))
    .option('--on-finish <command>', 'run this at the end, with the outcome in its environment')
    .option('--json', 'print an event on each line, as JSON')
    .option('--detach', 'leave it running in the background')
    .addOption(
      new Option('--tmux', 'detach, and open a tmux session with the board, the log and a shell').conflicts('json'),
    )
    .action(async (name, flags) => (await import('./start.ts')).start(name, flags));
  program.command('run-detached', { hidden: true }).action(async () => (await import('./detach.ts')).beDetached());
  program
    .command('attach <name>')
    .description("show an unattended run's live board")
    .action(async (name) => (await import('./watch.ts')).attach(name));
  program
    .command('logs <name> [task]')
    .description("print an unattended run's log, or one task's")
    .option('-f, --follow', 'keep printing until the run ends')
    .action(async (name, task, flags) => (await import('./watch.ts')).logs(name, task, flags));
  program
    .command('send <name> <task> <text...>')
    .description("tell a task's worker something; a blocked task is opened again")
    .allowUnknownOption()
    .action(async (name, task, words) => (await import('./steer.ts')).send(name, task, words.join(' ')));
  program
    .command('stop <name>')
    .description('pause an unattended run')
    .action(async (name) => (await import('./steer.ts')).stop(name));
}
