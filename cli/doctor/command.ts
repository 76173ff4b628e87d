import { openProject } from '../../core/project.ts';
import { realPath } from '../../core/storage/paths.ts';
import { pluginPath } from '../../core/storage/places.ts';
import { count } from '../../core/text/format.ts';
import { findCopies, loadedOf } from '../install/installed.ts';
import { colour, print, wrap } from '../terminal.ts';
import { checkCommands } from './checks.ts';
import { checkCopies, checkMarketplaces } from './copies.ts';
import { checkFailedStart } from './failed-start.ts';
import { probe } from './probes.ts';
import { checkPrograms } from './programs.ts';
import { checkConfig, checkSettings, checkState } from './project.ts';
import { checkRepository } from './repository.ts';
import { checkTeam } from './team.ts';

export async function doctor({ json = false }): Promise<void> {
  const cwd = realPath(process.cwd());
  const project = await openProject(cwd);
  const copies = findCopies(cwd);
  const [programs, probes] = await Promise.all([checkPrograms(), probe(loadedOf(copies)?.folder ?? pluginPath())]);
  const checks = [
    ...programs,
    ...(await checkRepository(project)),
    ...checkMarketplaces(cwd),
    ...checkCopies(copies, cwd),
    ...probes,
    ...checkFailedStart(),
    ...checkSettings(project),
    ...checkCommands(project),
    ...checkConfig(project),
    ...(await checkTeam(project)),
    ...checkState(project),
  ];
  const failures = checks.filter(({ status }) => status === 'fail').length;
  if (failures) process.exitCode = 1;
  if (json) return print(JSON.stringify({ ok: !failures, checks }));
  const signs = { ok: colour.green('✓'), warn: colour.yellow('!'), fail: colour.red('✗') };
  for (const { check, status, detail, fix } of checks) {
    print(`${signs[status]} ${check.padEnd(9)}${wrap(detail, 11)}`);
    if (fix) print(`${' '.repeat(11)}${colour.cyan(wrap(`Fix: ${fix}`, 11))}`);
  }
  print(failures ? `\n${count(failures, 'problem')} found.` : '\nNo problem found.');
}
