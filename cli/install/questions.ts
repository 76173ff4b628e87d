import { select, text } from '@clack/prompts';
import { statOf } from '../../core/storage/files.ts';
import { answer, askYesNo } from '../terminal.ts';
import { launcherFolder } from './launcher.ts';
import type { Choices } from './record.ts';
import { globalScope, projectScope, type Scope } from './scope.ts';

export async function askScope(): Promise<Scope> {
  const where = await answer(
    select({
      message: 'Where should the plugin be available?',
      options: [
        { value: 'project', label: 'In one project', hint: 'the copy can be committed for your team' },
        { value: 'global', label: 'In all my projects' },
      ],
    }),
  );
  if (where === 'global') return globalScope();
  const validate = (folder = '') =>
    folder.startsWith('~') || statOf(folder)?.isDirectory() ? undefined : 'That is not a folder.';
  return projectScope(
    await answer(text({ message: "The project's root folder", initialValue: process.cwd(), validate })),
  );
}

export const askAboutExisting = (installed: string, offered: string) =>
  answer(
    select({
      message: `Version ${installed} is installed here.`,
      options: [
        { value: 'update' as const, label: `Update to ${offered}`, hint: 'keeps your choices' },
        { value: 'reinstall' as const, label: 'Reinstall', hint: 'asks again' },
        { value: 'cancel' as const, label: 'Cancel' },
      ],
    }),
  );

const askPermissions = () =>
  answer(
    select<Choices['permissions']>({
      message: 'What may Claude do without asking you?',
      options: [
        { value: 'selective', label: "Selective: use the plugin's own tools", hint: 'recommended' },
        {
          value: 'trust',
          label: 'Trust: also edit files and run npm, git, node, rm…',
          hint: 'this amounts to running any code',
        },
        { value: 'none', label: 'Nothing: leave my permissions as they are' },
      ],
    }),
  );

/** Asks for whatever the flags left open. */
export async function askChoices(given: Partial<Choices>): Promise<Partial<Choices>> {
  return {
    ...given,
    permissions: given.permissions ?? (await askPermissions()),
    research:
      given.research ?? (await askYesNo('Add the research servers? Queries then go to context7.com and grep.app.')),
    statusline: given.statusline ?? (await askYesNo("Show a run's progress in Claude's status line?", true)),
    path: given.path ?? (await askYesNo(`Put the oh-my-claude command on your PATH, in ${launcherFolder()}?`, true)),
  };
}
