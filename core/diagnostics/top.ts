import { locate, type Project } from '../project.ts';
import { isCheckout, isInside, realPath } from '../storage/paths.ts';

/** The top of the checkout that holds this folder. Undefined if it is no part of the project. */
export function topOf(project: Project, folder: string): string | undefined {
  const { root, checkout } = locate(folder);
  if (root !== project.root && !isInside(project.root, realPath(folder))) return undefined;
  return isCheckout(checkout) ? checkout : project.root;
}
