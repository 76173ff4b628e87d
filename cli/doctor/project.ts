import { managedFiles } from '../../core/checks/sandbox.ts';
import { explain } from '../../core/errors.ts';
import { type Project, stateDocument, statePath } from '../../core/project.ts';
import { plansInBoulders } from '../../core/runs/boulder.ts';
import { readBoards } from '../../core/runs/select.ts';
import { readDocument } from '../../core/storage/document.ts';
import { listFolder, readText } from '../../core/storage/files.ts';
import { settingsFiles } from '../../core/storage/places.ts';
import { count, unique } from '../../core/text/format.ts';
import { parseSettings } from '../../core/text/jsonc.ts';
import { ourWorktrees } from '../../core/worktrees/records.ts';
import { fields } from '../../hooks/input.ts';
import { SERVER_ID } from '../install/scope.ts';
import { type Finding, fail, ok, warn } from './finding.ts';

export function checkSettings(project: Project): Finding[] {
  const findings: Finding[] = [];
  const files = [...unique([project.checkout, process.cwd()].flatMap(settingsFiles)), ...managedFiles()];
  const all = files.flatMap((file) => {
    try {
      return [{ file, settings: parseSettings(readText(file) ?? '', file) }];
    } catch (error) {
      findings.push(fail('settings', explain(error), 'Fix the file. Claude Code cannot read it either.'));
      return [];
    }
  });
  const hooksOff = all.findLast(({ settings }) => 'disableAllHooks' in settings);
  if (hooksOff?.settings.disableAllHooks === true) {
    findings.push(
      fail(
        'settings',
        `"disableAllHooks" in ${hooksOff.file} turns off every mode and guard.`,
        'Remove it. "disabledHooks" turns off single hooks of this plugin.',
      ),
    );
  }
  const declined = all.find(({ settings }) => [settings.disabledMcpjsonServers].flat().includes(SERVER_ID));
  if (declined) {
    findings.push(
      fail(
        'settings',
        `The plugin's server was declined in ${declined.file}, so its tools and guards are off.`,
        `Remove "${SERVER_ID}" from "disabledMcpjsonServers", and restart Claude Code.`,
      ),
    );
  }
  const switches = Object.entries(Object.assign({}, ...all.map(({ settings }) => fields(settings.enabledPlugins))));
  const off = switches.find(([name, enabled]) => name.startsWith('sisyphus@') && enabled === false);
  if (off)
    findings.push(warn('settings', `"enabledPlugins" turns off ${off[0]}.`, `Run "claude plugin enable ${off[0]}".`));
  return findings.length ? findings : [ok('settings', "Claude's settings let hooks run.")];
}

/** Takes the warnings that loading the project's configuration left. */
export function checkConfig({ config, warnings }: Project): Finding[] {
  const withTemperature = (['categories', 'agents'] as const).flatMap((table) =>
    Object.entries(config[table]).flatMap(([name, entry]) =>
      entry.temperature === undefined ? [] : `${table}.${name}.temperature`,
    ),
  );
  const findings = [
    ...[...warnings].map((warning) =>
      fail('config', warning, 'Correct it or remove it. The rest of the configuration still applies.'),
    ),
    ...withTemperature.map((key) =>
      warn('config', `Claude Code ignores "${key}".`, 'Use "model" and "effort" instead.'),
    ),
    ...(config.disabledHooks.length
      ? [
          warn(
            'config',
            `These hooks are off: ${config.disabledHooks.join(', ')}.`,
            'Remove them from "disabledHooks" to turn them on.',
          ),
        ]
      : []),
  ];
  return findings.length ? findings : [ok('config', 'The configuration is valid.')];
}

export function checkState(opened: Project): Finding[] {
  const project = { ...opened, warnings: new Set<string>() };
  const sessions = listFolder(statePath(project, 'sessions')).filter((name) => name.endsWith('.json'));
  const readers = [
    plansInBoulders,
    ourWorktrees,
    ...sessions.map((name) => () => readDocument(stateDocument(project, `sessions/${name}`, {}))),
  ];
  for (const read of readers) {
    try {
      read(project);
    } catch (error) {
      project.warnings.add(explain(error));
    }
  }
  const boards = readBoards(project);
  const fixFor = (problem: string) =>
    problem.includes(' is damaged')
      ? 'Mend the JSON or delete the file. Ticks are in the plans and are safe; /start-work sets our own damaged files aside and goes on.'
      : 'Do as it says, then run doctor again.';
  const findings = [...project.warnings].map((problem) => fail('state', problem, fixFor(problem)));
  return findings.length ? findings : [ok('state', `${count(boards.length, 'plan')}, and no damaged file.`)];
}
