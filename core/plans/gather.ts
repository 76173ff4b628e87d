import { clip } from '../text/format.ts';
import { listIn, named, readFields } from './fields.ts';
import { idKey, withoutBold } from './ids.ts';
import type { Line } from './lines.ts';
import { type Entry, linesUnder } from './outline.ts';
import { compareMentions, type Mention } from './repeats.ts';
import { likeness } from './titles.ts';
import { type Finding, warning } from './types.ts';
import { commandsIn } from './verify-field.ts';

/** A task with all its lines: those under its first mention, and under any later one. */
export interface Gathered extends Entry {
  key: string;
  body: Line[];
  /** The lines with its own boxes. */
  boxes: Line[];
  /** The entries under a heading task that are tasks themselves. */
  children: Line[];
}

/** A task, and the mention of it that later ones are compared with. */
interface Known {
  task: Gathered;
  mention: Entry;
}

export const MAX_TASKS = 2000;
/** A mention is compared with the last so many tasks that have its id. */
const MAX_NAMESAKES = 30;

function mentionReader(entries: Entry[], under: (entry: Entry) => Line[]): (entry: Entry) => Mention {
  const read = new Map<Entry, Mention>();
  const afresh = new Set(entries.filter(({ id }) => idKey(id) === '1').map(({ stage }) => stage));
  return (entry) => {
    const known = read.get(entry);
    if (known) return known;
    const body = under(entry);
    const fields = readFields(body, entry.line.fence);
    const verify = named(fields, 'verify').flatMap((field) => commandsIn(field).commands);
    const files = named(fields, 'files', 'file').flatMap(listIn);
    const text = body.map((line) => line.text.trim()).join('');
    const mention = { ...entry, verify, files, text, countsAfresh: afresh.has(entry.stage) };
    read.set(entry, mention);
    return mention;
  };
}

/** A further task with an id that is taken. In another list its title is its key, which renumbering leaves alone. */
function namesake(entry: Entry, others: Known[], findings: Finding[]): Pick<Gathered, 'id' | 'key'> {
  const { line, section } = (others[0] as Known).task;
  const id = `${entry.id}#${others.length + 1}`;
  const taken = `Task id ${entry.id} is already used on line ${line.number}`;
  if (section === entry.section) {
    const message = `${taken}. Renumber it; until then it runs as ${id}.`;
    findings.push({ severity: 'error', rule: 'duplicate-id', line: entry.line.number, message });
    return { id, key: `${entry.id}#${others.filter(({ task }) => task.section === section).length + 1}` };
  }
  const message = `${taken}, for other work, so this runs as ${id}. Give it an id of its own, or the same title if it is the same task.`;
  findings.push(warning('reused-id', entry.line.number, message));
  const twins = others.filter(({ task }) => task.title === entry.title).length;
  return { id, key: `${idKey(entry.id)}${twins ? `#${twins + 1}` : ''}: ${entry.title}` };
}

/** The task that each entry is a mention of. */
function tasksOf(entries: Entry[], read: (entry: Entry) => Mention, findings: Finding[]): Map<Entry, Gathered> {
  const byId = new Map<string, Known[]>();
  const tasks = new Map<Entry, Gathered>();
  let count = 0;
  for (const entry of entries.toSorted((a, b) => Number(a.yields ?? false) - Number(b.yields ?? false))) {
    const others = byId.get(idKey(entry.id)) ?? [];
    byId.set(idKey(entry.id), others);
    const [match] = others
      .slice(-MAX_NAMESAKES)
      .map((known) => {
        const [first, later] = [read(known.mention), read(entry)];
        const closeness = first.parent === later.line ? 2 : likeness(first, later);
        return { known, closeness, verdict: compareMentions(first, later) };
      })
      .filter(({ verdict }) => verdict !== 'other')
      .sort((a, b) => b.closeness - a.closeness);
    if (match) {
      const { task, mention } = match.known;
      tasks.set(entry, task);
      if (mention.recap && !entry.recap && !entry.yields) match.known.mention = entry;
      const message = `This is read as task ${task.id} again ("${clip(task.title, 40)}", line ${task.line.number}). If it is another task, give it an id of its own.`;
      if (match.verdict === 'unsure' && entry.line.box?.mark !== 'done')
        findings.push(warning('not-a-task', entry.line.number, message));
      continue;
    }
    if (entry.added)
      findings.push(warning('no-id', entry.line.number, `This task has no id, so it runs as ${entry.id}. Number it.`));
    const name = others.length ? namesake(entry, others, findings) : { key: entry.id };
    const task = { ...entry, ...name, body: [], boxes: [], children: [] };
    others.push({ task, mention: entry });
    tasks.set(entry, task);
    if (++count > MAX_TASKS) break;
  }
  return tasks;
}

/** The plan's tasks, in the order of their work. It stops at the first one beyond `MAX_TASKS`. */
export function gather(lines: Line[], entries: Entry[], findings: Finding[]): Gathered[] {
  const entryLines = new Set(entries.map(({ line }) => line));
  const under = (entry: Entry) => linesUnder(entry, lines, entryLines);
  const mentions = tasksOf(entries, mentionReader(entries, under), findings);
  const tasks = [...new Set(mentions.values())];
  const starts = new Set(tasks.map(({ line }) => line));
  for (const [entry, task] of mentions) {
    const all = under(entry);
    const firstChild = all.findIndex((line) => starts.has(line));
    const own = firstChild < 0 ? all : all.slice(0, firstChild);
    for (const line of own) task.body.push(line);
    if (entry.line !== task.line) continue;
    task.boxes = entry.line.box ? [entry.line] : own.filter(({ box, fence }) => box && !fence);
    task.children = all.filter((line) => starts.has(line));
  }
  const byText = new Map(tasks.map((task) => [task.unnumbered && withoutBold(task.line.box?.label ?? ''), task]));
  for (const [text, task] of byText) if (typeof text === 'string') task.key = `title: ${text}`;
  // A heading that holds other tasks finishes after them.
  const position = ({ line, children }: Gathered) =>
    (children.at(-1)?.number ?? line.number) + (children.length ? 1 / (line.number + 1) : 0);
  return tasks.sort((a, b) => position(a) - position(b));
}
