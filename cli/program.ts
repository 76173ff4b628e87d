import { Command, Option } from 'commander';
import { errorCode, explain } from '../core/errors.ts';
import { pluginPath } from '../core/storage/places.ts';
import { visible } from '../core/text/format.ts';
import { archive } from './archive.ts';
import { diff, undo } from './changes.ts';
import type { Flags } from './install/commands.ts';
import { versionIn } from './install/copy.ts';
import { lsp } from './lsp.ts';
import { proveCommand } from './prove.ts';
import { addRunCommands } from './run/commands.ts';
import { lint, report, status } from './show/commands.ts';
import { statusline } from './show/statusline.ts';
import { verify } from './verify.ts';

const program = new Command('oh-my-claude')
  .description('Set up the sisyphus plugin for Claude Code, and see where its runs stand.')
  .version(versionIn(pluginPath()) ?? 'unknown')
  .showHelpAfterError('Add --help for the options.');

/** Loaded on demand, since its parsers would slow down every other command. */
const installer = (name: 'install' | 'update' | 'uninstall' | 'research') => async (flags: Flags) =>
  (await import('./install/commands.ts'))[name](flags);

const scoped = (name: string, description: string) =>
  program
    .command(name)
    .description(description)
    .addOption(new Option('--project [dir]', 'in one project (default: this folder)').conflicts('global'))
    .option('--global', 'for all your projects')
    .option('-y, --yes', 'ask nothing')
    .option('--dry-run', 'show the changes and make none');

scoped('install', 'copy the plugin into a project or your home folder')
  .addOption(
    new Option('--permissions <level>', 'what Claude may do unasked (default: selective)').choices([
      'trust',
      'selective',
      'none',
    ]),
  )
  .option('--research', 'add the context7 and grep_app servers')
  .option('--statusline', "show progress in Claude's status line")
  .option('--path', 'put the oh-my-claude command on your PATH')
  .option('--no-path', 'take it off again')
  .addOption(new Option('--hooks <style>', '"command" starts a process for every hook').choices(['mcp', 'command']))
  .action(installer('install'));
scoped('update', 'replace the installed copy, keeping your choices').action(installer('update'));
scoped('uninstall', 'remove what install added; .sisyphus/ stays').action(installer('uninstall'));

program
  .command('doctor')
  .description('find what keeps the plugin from working')
  .option('--json', 'print JSON')
  // Loaded on demand, since the MCP client in it would slow down every other command.
  .action(async (flags) => (await import('./doctor/command.ts')).doctor(flags));
program
  .command('status [name]')
  .description('show progress, workers, receipts and blockers')
  .option('--json', 'print JSON')
  .option('--watch', 'keep it up to date')
  .option('--all', 'also list archived plans')
  .action(status);
addRunCommands(program);
program
  .command('lint <name-or-file>')
  .description('check a plan, by name or path, for errors and weak checks')
  .option('--json', 'print JSON')
  .action(lint);
program
  .command('verify <name>')
  .description("rerun a plan's checks")
  .option('-y, --yes', 'run commands that are not approved yet, this once')
  .action(verify);
program.command('diff <name> [task]').description('show what a run, or one of its tasks, has changed').action(diff);
program
  .command('undo <name> <task>')
  .description("take back a task's change, and reopen it")
  .option('-y, --yes', 'do not ask')
  .action(undo);
program
  .command('prove <command...>')
  .description('show that a command passes because of what changed: prove -- npm test')
  .option('--base <ref>', 'the commit to compare the working tree with (default: HEAD)')
  .option('--json', 'print JSON')
  .action(proveCommand);
program.command('report <name>').description('print Markdown for a pull request').action(report);
program
  .command('archive <name>')
  .description('put a plan away, with its run and notepads')
  .option('-y, --yes', 'even if it is unfinished')
  .option('--restore', 'bring it back')
  .action(archive);
program.command('statusline').description("print one line for Claude's status bar").action(statusline);
program
  .command('lsp [language...]')
  .description('install language servers, and name their plugins')
  .option('-y, --yes', 'install without asking')
  .option('--dry-run', 'only show the commands')
  .action(lsp);
scoped('research', 'add the context7 and grep_app servers').action(installer('research'));

export async function run(args: string[]): Promise<void> {
  process.stdout.on('error', (error) => process.exit(errorCode(error) === 'EPIPE' ? 0 : 1));
  try {
    await program.parseAsync(args, { from: 'user' });
  } catch (error) {
    process.stderr.write(`${visible(explain(error))}\n`);
    process.exitCode = 1;
  }
}
