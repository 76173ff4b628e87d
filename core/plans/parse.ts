import type { TddMode } from '../config/schema.ts';
import { unique } from '../text/format.ts';
import { readDependencies } from './dependencies.ts';
import { describe } from './description.ts';
import { type Field, listIn, named, readFields, withoutAsides, wordIn } from './fields.ts';
import { idKey, withoutBold } from './ids.ts';
import { type Line, scan, textOf } from './lines.ts';
import { type Entry, linesUnder, outline } from './outline.ts';
import { boxesWithoutIds, reusedId } from './strays.ts';
import type { Box, Finding, Mark, Plan, ProofField, Task } from './types.ts';
import { commandsIn } from './verify-field.ts';

/** A task with all its lines: those under its first mention, and under any later one. */
interface Gathered extends Entry {
  body: Line[];
  boxes: Box[];
  /** The entries under a heading task that are tasks themselves. */
  children: Line[];
}

export const MAX_TASKS = 2000;

const CONSTRAINTS = /^\W*(?:must not have|(?:global )?constraints|out[ -]of[ -]scope|guardrails|non-?goals)/i;
const INLINE_DEPENDENCY = /[(（](?:depends(?: on)?|blocked by)\s?[:：]?((?:[^()（）]|\([^()]*\)){0,500})[)）]/i;

const boxesIn = (lines: Line[]): Box[] =>
  lines.flatMap(({ number, box }) => (box ? [{ line: number, mark: box.mark }] : []));

function gather(lines: Line[], findings: Finding[]): Gathered[] {
  const entries = outline(lines).sort((a, b) => Number(a.yields ?? false) - Number(b.yields ?? false));
  const tasks = new Map<string, Gathered>();
  const mentions = new Map<string, number>();
  const startsTask = new Set<Line>();
  const keys = entries.map((entry) => {
    const key = idKey(entry.id);
    const first = tasks.get(key);
    if (first && (first.section !== entry.section || entry.yields)) {
      findings.push(...reusedId(first, entry));
      return key;
    }
    const nth = (mentions.get(key) ?? 0) + 1;
    mentions.set(key, nth);
    const suffix = first ? `#${nth}` : '';
    if (first) {
      const message = `Task id ${entry.id} is already used on line ${first.line.number}. Renumber it; until then it runs as ${entry.id}${suffix}.`;
      findings.push({ severity: 'error', rule: 'duplicate-id', line: entry.line.number, message });
    }
    tasks.set(key + suffix, { ...entry, id: entry.id + suffix, body: [], boxes: [], children: [] });
    startsTask.add(entry.line);
    return key + suffix;
  });
  for (const finding of boxesWithoutIds(lines, entries)) findings.push(finding);
  const entryLines = new Set(entries.map(({ line }) => line));
  for (const [index, entry] of entries.entries()) {
    const task = tasks.get(keys[index] as string) as Gathered;
    const under = linesUnder(entry, lines, entryLines);
    const firstChild = under.findIndex((line) => startsTask.has(line));
    const own = firstChild < 0 ? under : under.slice(0, firstChild);
    for (const line of own) task.body.push(line);
    if (entry.line !== task.line) continue;
    task.boxes = boxesIn(entry.line.box ? [entry.line] : own.filter(({ fence }) => !fence));
    task.children = under.filter((line) => startsTask.has(line));
  }
  // A heading that holds other tasks finishes after them.
  const position = ({ line, children }: Gathered) =>
    (children.at(-1)?.number ?? line.number) + (children.length ? 1 / (line.number + 1) : 0);
  return [...tasks.values()].sort((a, b) => position(a) - position(b));
}

function markOf(task: Gathered, verify: string[]): Mark {
  // The tasks under a heading cannot stand in for its own checks.
  if (verify.length && !task.boxes.length) return 'open';
  const marks = [...task.boxes, ...boxesIn(task.children)].map(({ mark }) => mark);
  if (marks.length && marks.every((mark) => mark === 'done')) return 'done';
  return task.boxes.some(({ mark }) => mark === 'blocked') ? 'blocked' : 'open';
}

function checksIn(fields: Field[], findings: Finding[]): string[] {
  return unique(
    named(fields, 'verify').flatMap((field) => {
      const { commands, skipped } = commandsIn(field);
      const message =
        'Part of this Verify field is prose and is not run. Start it with the commands, each in backticks.';
      if (skipped) findings.push({ severity: 'warning', rule: 'prose-check', line: field.line, message });
      return commands;
    }),
  );
}

function proofIn(field: Field | undefined, findings: Finding[]): ProofField | undefined {
  if (!field) return undefined;
  const words = field.value.toLowerCase().replace(/changes?[\s_-]+tests?/, 'changes tests');
  const proof = /^\W*(refactor|changes tests|none)/.exec(words)?.[1] as ProofField | undefined;
  const message = 'Proof is not one of refactor, changes tests or none, so it is ignored.';
  if (!proof) findings.push({ severity: 'warning', rule: 'unknown-proof', line: field.line, message });
  return proof;
}

function toTasks(gathered: Gathered[], findings: Finding[]): Task[] {
  const ids = gathered.map(({ id }) => id);
  const positions = new Map(ids.map((id, index) => [idKey(id), index]));
  const idOfLine = new Map(gathered.map(({ line, id }) => [line, id]));
  const isFinal = (id: string) => /^f/i.test(id);
  const titles = new Map(gathered.map((task) => [task.title, task]));
  const hasOrdinary = !ids.every(isFinal);
  return gathered.map((task) => {
    const fields = readFields(task.body, task.line.fence);
    const verify = checksIn(fields, findings);
    // A `Dependencies` field is as likely to list packages, so it counts only if it names tasks and nothing else.
    const namesTasks = (each: Field) => /^(?:[\W\d]|tasks?|and|none|t(?=\d))*$/i.test(withoutAsides(each.value));
    const field =
      named(fields, 'blocked by', 'depends on', 'depends')[0] ?? named(fields, 'dependencies').find(namesTasks);
    const statement = field
      ? [field.value, ...field.items].filter(Boolean).join(', ')
      : (INLINE_DEPENDENCY.exec(task.title) ??
          INLINE_DEPENDENCY.exec(textOf(task.body.filter(({ fence }) => !fence))))?.[1];
    const stated = readDependencies(statement ?? '', task.id, ids, positions);
    for (const id of stated.unknown) {
      const message = `Task ${task.id} depends on ${id}, which is not in the plan. Correct the id or remove it.`;
      findings.push({ severity: 'error', rule: 'unknown-dependency', line: field?.line ?? task.line.number, message });
    }
    return {
      id: task.id,
      key: task.unnumbered && titles.get(task.title) === task ? `title: ${task.title}` : task.id,
      title: task.title.replace(INLINE_DEPENDENCY, '').trim(),
      line: task.line.number,
      mark: markOf(task, verify),
      boxes: task.boxes,
      text: textOf(task.body),
      description: describe(task.body, [
        ...named(fields, 'category', 'skills', 'files', 'file', 'proof'),
        ...named(fields, 'verify').filter((each) => !commandsIn(each).skipped),
        ...(field && stated.readable ? [field] : []),
      ]),
      category: wordIn(named(fields, 'category')[0]),
      skills: named(fields, 'skills').flatMap(listIn),
      files: unique(named(fields, 'files', 'file').flatMap(listIn)),
      verify,
      proof: proofIn(named(fields, 'proof')[0], findings),
      dependsOn: unique([...stated.ids, ...task.children.flatMap((line) => idOfLine.get(line) ?? [])]),
      alsoAfter: hasOrdinary && isFinal(task.id) ? 'all' : stated.readable ? 'nothing' : 'earlier',
    };
  });
}

function sectionLines(lines: Line[], title: RegExp): Line[] {
  let level: number | undefined;
  return lines.filter(({ heading }) => {
    if (heading && level !== undefined && heading.level <= level) level = undefined;
    if (level !== undefined) return true;
    if (heading && title.test(withoutBold(heading.title))) level = heading.level;
    return false;
  });
}

function tddModeIn(field: Field | undefined, findings: Finding[]): TddMode | undefined {
  if (!field) return undefined;
  const word = withoutBold(field.value)
    .toLowerCase()
    .replace(/tests?[\s_-]after/, 'tests-after');
  const mode = /^\W*(enforced|guided|tests-after|manual)\b/.exec(word)?.[1] as TddMode | undefined;
  const message = 'TDD Mode is not one of enforced, guided, tests-after or manual, so it is ignored.';
  if (!mode) findings.push({ severity: 'warning', rule: 'unknown-tdd-mode', line: field.line, message });
  return mode;
}

/** Reads any text as a plan, and never throws. It stops at the first task beyond `MAX_TASKS`. */
export function parsePlan(source: string): Plan {
  const lines = scan(source);
  const findings: Finding[] = [];
  const garbled = lines.find(({ text }) => text.includes('\ufffd'));
  if (garbled) {
    const message =
      'This line is not UTF-8 or UTF-16. Its bytes are kept, but words in it may be missed. Save the file as UTF-8.';
    findings.push({ severity: 'warning', rule: 'encoding', line: garbled.number, message });
  }
  const gathered = gather(lines, findings).slice(0, MAX_TASKS + 1);
  const taken = new Set(gathered.flatMap(({ line, body }) => [line, ...body]));
  const firstTask = lines.findIndex((line) => taken.has(line));
  const configuration = new Set(sectionLines(lines, /^\W*(?:config|settings|(?:final )?verif)/i));
  const fields = readFields(
    lines.filter((line, index) => !taken.has(line) && (firstTask < 0 || index < firstTask || configuration.has(line))),
  );
  const constraints = new Set(sectionLines(lines, CONSTRAINTS).filter((line) => !taken.has(line)));
  const context = sectionLines(lines, /^\W*(?:context|背景|배경)/i).filter((line) => !taken.has(line));
  return {
    title: withoutBold(lines.find(({ heading }) => heading?.level === 1)?.heading?.title ?? ''),
    context: textOf(context),
    constraints: textOf([...constraints].filter((line) => !context.includes(line))),
    tddMode: tddModeIn(named(fields, 'tdd mode')[0], findings),
    testFramework: named(fields, 'test framework')[0]?.value,
    verify: checksIn(fields, findings),
    verifyLine: named(fields, 'verify')[0]?.line ?? 1,
    tasks: toTasks(gathered, findings),
    findings,
  };
}
