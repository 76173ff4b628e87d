import { unique } from '../text/format.ts';
import { dependencyReader } from './dependencies.ts';
import { describe } from './description.ts';
import { type Field, listIn, named, readFields, withoutAsides, wordIn } from './fields.ts';
import type { Gathered } from './gather.ts';
import { isFinal, withoutBold } from './ids.ts';
import { type Line, textOf } from './lines.ts';
import { type Box, type Finding, type Mark, type ProofField, type Task, warning } from './types.ts';
import { checksIn, commandsIn } from './verify-field.ts';

/** Reads what each task's lines say. */

const INLINE_DEPENDENCY = /[(（](?:depends(?: on)?|blocked by)\s?[:：]?((?:[^()（）]|\([^()]*\)){0,500})[)）]/i;
const PROOFS: [ProofField, RegExp][] = [
  ['refactor', /^\W*refactor(?:ing)?\b/i],
  ['changes tests', /^\W*change[sd]?[\s_-]+(?:the )?tests?\b/i],
  ['none', /^\W*none(?:\W*$|\W*[-–—:,;.(])/i],
];

const boxesIn = (lines: Line[]): Box[] =>
  lines.flatMap(({ number, box }) => (box ? [{ line: number, mark: box.mark }] : []));

function markOf(task: Gathered, verify: string[]): Mark {
  // The tasks under a heading cannot stand in for its own checks.
  if (verify.length && !task.boxes.length) return 'open';
  const marks = boxesIn([...task.boxes, ...task.children]).map(({ mark }) => mark);
  if (marks.length && marks.every((mark) => mark === 'done')) return 'done';
  return task.boxes.some(({ box }) => box?.mark === 'blocked') ? 'blocked' : 'open';
}

function proofIn(field: Field | undefined, findings: Finding[]): ProofField | undefined {
  if (!field) return undefined;
  const [proof] = PROOFS.find(([, words]) => words.test(withoutBold(field.value))) ?? [];
  const message = 'Proof is not one of refactor, changes tests or none, so it is ignored.';
  if (!proof) findings.push(warning('unknown-proof', field.line, message));
  return proof;
}

/** A `Dependencies` field is as likely to list packages, so it counts only if it names tasks and nothing else. */
const namesTasks = ({ value }: Field) =>
  /^(?:[\W\d]|tasks?|and|none|t(?=\d)|\b(?:[a-z]|[ivx]{2,6})\b)*$/i.test(withoutAsides(value).slice(0, 500));

function dependencyStatement(task: Gathered, fields: Field[]): { text: string; field?: Field } {
  const field =
    named(fields, 'blocked by', 'depends on', 'depends')[0] ?? named(fields, 'dependencies').find(namesTasks);
  if (field) return { field, text: [field.value, ...field.items].filter(Boolean).join(', ') };
  const prose = textOf(task.body.filter(({ fence }) => !fence));
  return { text: (INLINE_DEPENDENCY.exec(task.title) ?? INLINE_DEPENDENCY.exec(prose))?.[1] ?? '' };
}

/** Whether a `Files` field holds names and no instructions. */
const onlyLists = ({ value, items }: Field) =>
  [value, ...items].every((text) => !/\s[-–—]\s|[(（:：][^`]*\s\S+\s/.test(text.replace(/^\w+:|`[^`]*`/g, '')));

export function toTasks(gathered: Gathered[], findings: Finding[]): Task[] {
  const ids = gathered.map(({ id }) => id);
  const readDependencies = dependencyReader(ids);
  const idOfLine = new Map(gathered.map(({ line, id }) => [line, id]));
  const hasOrdinary = !ids.every(isFinal);
  return gathered.map((task) => {
    const fields = readFields(task.body, task.line.fence);
    const verify = checksIn(fields, findings);
    const proof = proofIn(named(fields, 'proof')[0], findings);
    const { text, field } = dependencyStatement(task, fields);
    const stated = readDependencies(text, task.id);
    for (const id of stated.unknown) {
      const message = `Task ${task.id} depends on ${id}, which is not in the plan. Correct the id or remove it.`;
      findings.push({ severity: 'error', rule: 'unknown-dependency', line: field?.line ?? task.line.number, message });
    }
    return {
      id: task.id,
      key: task.key,
      title: task.title.replace(INLINE_DEPENDENCY, '').trim(),
      line: task.line.number,
      mark: markOf(task, verify),
      boxes: boxesIn(task.boxes),
      text: textOf(task.body),
      description: describe(task.body, [
        ...named(fields, 'category', 'skills'),
        ...named(fields, 'files', 'file').filter(onlyLists),
        ...named(fields, 'verify').filter((each) => !commandsIn(each).skipped),
        ...(proof ? named(fields, 'proof') : []),
        ...(field && stated.readable ? [field] : []),
      ]),
      category: wordIn(named(fields, 'category')[0]),
      skills: named(fields, 'skills').flatMap(listIn),
      files: unique(named(fields, 'files', 'file').flatMap(listIn)),
      verify,
      proof,
      dependsOn: unique([...stated.ids, ...task.children.flatMap((line) => idOfLine.get(line) ?? [])]),
      alsoAfter: hasOrdinary && isFinal(task.id) ? 'all' : stated.readable ? 'nothing' : 'earlier',
    };
  });
}
