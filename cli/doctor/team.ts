import { explain } from '../../core/errors.ts';
import type { Project } from '../../core/project.ts';
import { collectDocuments } from '../../core/team/documents/collect.ts';
import { isAmong, PLACES, readCodeowners } from '../../core/team/owners/codeowners.ts';
import { readTools } from '../../core/team/tools/scripts.ts';
import { unknownVariables } from '../../core/team/variables.ts';
import { count, firstOf, listOf, oneLine, unique } from '../../core/text/format.ts';
import { type Finding, ok, warn } from './finding.ts';

/** A team's own rules. A part that the project does not use has no finding. */

function findings(check: string, problems: string[], fix: string, allWell?: string | false): Finding[] {
  if (problems.length) return firstOf(unique(problems), 20).map((problem) => warn(check, problem, fix));
  return allWell ? [ok(check, allWell)] : [];
}

function checkOwners(project: Project): Finding[] {
  const ours = project.config.owners;
  const found = readCodeowners(project);
  if (!found) {
    const problems = ours.length ? [`"owners" is set, but there is none of ${listOf(PLACES)}.`] : [];
    return findings('owners', problems, 'Add the file, or remove the setting.');
  }
  const named = unique(found.rules.flatMap(({ owners }) => owners));
  const strangers = ours
    .filter((owner) => !isAmong(named, owner))
    .map((owner) => `"owners" has ${oneLine(owner)}, who owns nothing in ${found.file}.`);
  const allWell = `${found.file} has ${count(found.rules.length, 'rule')}.`;
  return findings('owners', [...found.problems, ...strangers], 'Correct it. The other lines still apply.', allWell);
}

async function checkDocuments({ config, checkout }: Project): Promise<Finding[]> {
  const lists = [config, ...Object.values(config.categories)].map(({ documents = [] }) => documents);
  const collected = await Promise.all(
    lists.map((globs) =>
      collectDocuments(checkout, globs).catch((error) => ({ documents: [], problems: [explain(error)] })),
    ),
  );
  const { length } = unique(collected.flatMap(({ documents }) => documents.map(({ path }) => path)));
  return findings(
    'docs',
    collected.flatMap(({ problems }) => problems),
    'Change the globs in "documents"; one that starts with ! leaves files out. The other documents are still searched.',
    length > 0 && `${count(length, 'document')} can be searched.`,
  );
}

function checkVariables({ config }: Project): Finding[] {
  const problems = Object.entries(config.categories).flatMap(([category, { instructions = '' }]) =>
    unknownVariables(instructions, config.variables).map(
      (name) =>
        `"categories.${oneLine(category)}.instructions" has the unknown variable {{${name}}}, which is left as it is.`,
    ),
  );
  return findings('config', problems, 'Correct its name, in which case matters, or add it to "variables".');
}

function checkTools(project: Project): Finding[] {
  const { tools, problems } = readTools(project);
  const allWell = tools.length > 0 && `The project's tools are ${listOf(tools.map(({ name }) => name))}.`;
  return findings('tools', problems, 'Correct the script or its name. The rest still works.', allWell);
}

export const checkTeam = async (project: Project): Promise<Finding[]> => [
  ...checkVariables(project),
  ...checkOwners(project),
  ...(await checkDocuments(project)),
  ...checkTools(project),
];
