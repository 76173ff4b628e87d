import { explain, Refusal } from '../errors.ts';
import { planNames } from '../plans/store.ts';
import { type Project, whereLooked } from '../project.ts';
import { listOf } from '../text/format.ts';
import { type Board, isUnfinished, progressOf, readBoard } from './board.ts';
import { plansInBoulders, requireKnownBoulder } from './boulder.ts';

/** Every plan that can be read, of all those in the project or of those named. The rest become warnings. */
export function readBoards(project: Project, names = planNames(project)): Board[] {
  return names.flatMap((name) => {
    try {
      return [readBoard(project, name)];
    } catch (error) {
      project.warnings.add(explain(error));
      return [];
    }
  });
}

export const unfinishedBoards = (project: Project): Board[] => readBoards(project).filter(isUnfinished);

export const listBoards = (boards: Board[]): string =>
  listOf(boards.map((board) => `${board.name} (${progressOf(board)})`));

/** The plan that a call means: the one it names, the one started last, or the only unfinished one. */
export function selectBoard(project: Project, named: string | undefined): Board {
  requireKnownBoulder(project);
  if (named !== undefined) return readBoard(project, named);
  const names = planNames(project);
  const latest = plansInBoulders(project).find((each) => names.includes(each));
  if (latest) return readBoard(project, latest);
  const [only, ...others] = unfinishedBoards(project);
  if (only && !others.length) return only;
  throw new Refusal(
    only
      ? `No plan is running. Give "plan_name", one of: ${listBoards([only, ...others])}.`
      : `No plan is running, and none is unfinished. ${whereLooked(project)} Write one with @plan or plan_save, then call boulder_init.`,
  );
}
