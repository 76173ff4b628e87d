import { basename, extname } from 'node:path';
import { explain, Refusal } from '../../errors.ts';
import type { Task } from '../../plans/types.ts';
import type { Project } from '../../project.ts';
import { codeBlock, lines, oneLine, paragraphs, visible } from '../../text/format.ts';
import { collectDocuments, type Document } from './collect.ts';
import { type Hit, search } from './search.ts';

/** Passages as a model gets them: a few in a brief, and more on request. */

const IN_BRIEF = { passages: 4, characters: 2500 };
const ON_REQUEST = { passages: 10, characters: 7000 };
/** A passage that scores below this share of the best one is noise beside it. */
const WORTHWHILE = 0.25;

/** Each list is collected by itself, so that a `!` in one takes nothing from another. */
async function documentsOf(project: Project, folder: string, lists: string[][]): Promise<Document[]> {
  const collected = await Promise.all(lists.map((globs) => collectDocuments(folder, globs)));
  for (const problem of collected.flatMap(({ problems }) => problems)) project.warnings.add(problem);
  return [...new Map(collected.flatMap(({ documents }) => documents).map((each) => [each.path, each])).values()];
}

function quote(hits: Hit[], limit: typeof IN_BRIEF): string[] {
  const quoted = new Map<string, string>();
  let room = limit.characters;
  for (const { path, line, text } of hits.slice(0, limit.passages * 3)) {
    const shown = lines(`${oneLine(path)}:${line}`, codeBlock(visible(text.replace(/[ \t]+$/gm, '').trimEnd())));
    if (quoted.size === limit.passages || shown.length > room || quoted.has(text)) continue;
    quoted.set(text, shown);
    room -= shown.length;
  }
  return [...quoted.values()];
}

/** What the documents say that bears on a task. Empty if nothing does. `more` is the globs of its category. */
export async function passagesFor(project: Project, folder: string, task: Task, more: string[] = []): Promise<string> {
  const documents = await documentsOf(project, folder, [project.config.documents, more]).catch((error) => {
    project.warnings.add(`documents: None could be read, so briefs go without. ${explain(error)}`);
    return [];
  });
  const names = task.files.map((file) => basename(file, extname(file)));
  const { hits } = search(documents, lines(task.title, ...names), lines(task.description, ...task.files));
  const bearing = hits.filter(({ bears }) => bears);
  const quoted = quote(
    bearing.filter(({ score }) => score >= (bearing[0]?.score ?? 0) * WORTHWHILE),
    IN_BRIEF,
  );
  return paragraphs(quoted.length && 'These were found by keyword. documents_search finds more.', ...quoted);
}

/** Searches every document, whatever its category. */
export async function searchDocuments(project: Project, folder: string, query: string): Promise<string> {
  const { documents, categories } = project.config;
  const lists = [documents, ...Object.values(categories).map((category) => category.documents ?? [])];
  if (!lists.flat().length)
    throw new Refusal('This project has no documents. The user lists them under "documents" in .sisyphus/config.json.');
  const { hits, matches } = search(await documentsOf(project, folder, lists), query);
  const quoted = quote(hits, ON_REQUEST);
  if (!quoted.length) return 'No passage has those words. Try others that the documents might use.';
  return paragraphs(...quoted, matches > quoted.length && `These are the best ${quoted.length} of ${matches}.`);
}
