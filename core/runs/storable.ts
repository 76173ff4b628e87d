import { maskerFor } from '../checks/secrets.ts';
import type { Project } from '../project.ts';
import { clip } from '../text/format.ts';

/** A model's or a person's words, fit to be stored. */
export const storable = async (project: Project, words?: string): Promise<string | undefined> =>
  words?.trim() ? clip((await maskerFor([project.root]))(words.trim()), 2000) : undefined;
