import { type Project, whereLooked } from '../../core/project.ts';
import { isCheckout } from '../../core/storage/paths.ts';
import { which } from '../../core/system/which.ts';
import { troubleWithGit } from '../../core/worktrees/records.ts';
import { type Finding, fail, warn } from './finding.ts';

/** Whether git works here, and whether plans stand where they are not looked for. */
export async function checkRepository(project: Project): Promise<Finding[]> {
  const trouble = which('git') && isCheckout(project.checkout) && (await troubleWithGit(project.checkout));
  const looked = whereLooked(project);
  return [
    ...(trouble ? [fail('git', trouble, 'Get "git status" to work here. Proof and worktrees depend on it.')] : []),
    ...(looked.includes('not read') ? [warn('state', looked, 'Move those plans to the root.')] : []),
  ];
}
