import type { TddMode } from '../config/schema.ts';
import { markExamples } from './examples.ts';
import { type Field, named, readFields } from './fields.ts';
import { gather } from './gather.ts';
import { CONFIGURATION } from './headings.ts';
import { withoutBold } from './ids.ts';
import { readLines } from './lines.ts';
import { outline } from './outline.ts';
import { placesOf } from './places.ts';
import { readSections, releaseTrailingConstraints, sectionLines } from './sections.ts';
import { strays } from './strays.ts';
import { toTasks } from './tasks.ts';
import { type Finding, type Plan, warning } from './types.ts';
import { checksIn } from './verify-field.ts';

export { MAX_TASKS } from './gather.ts';

function tddModeIn(field: Field | undefined, findings: Finding[]): TddMode | undefined {
  if (!field) return undefined;
  const word = withoutBold(field.value)
    .toLowerCase()
    .replace(/tests?[\s_-]after/, 'tests-after');
  const mode = /^\W*(enforced|guided|tests-after|manual)\b/.exec(word)?.[1] as TddMode | undefined;
  const message = 'TDD Mode is not one of enforced, guided, tests-after or manual, so it is ignored.';
  if (!mode) findings.push(warning('unknown-tdd-mode', field.line, message));
  return mode;
}

/** Reads any text as a plan, and never throws. It stops at the first task beyond `MAX_TASKS`. */
export function parsePlan(source: string): Plan {
  const lines = readLines(source);
  const findings: Finding[] = [];
  const garbled = lines.find(({ text }) => text.includes('\ufffd'));
  if (garbled) {
    const message =
      'This line is not UTF-8 or UTF-16. Its bytes are kept, but words in it may be missed. Save the file as UTF-8.';
    findings.push(warning('encoding', garbled.number, message));
  }
  markExamples(lines, findings);
  const places = placesOf(lines);
  const entries = outline(lines, places);
  const gathered = gather(lines, entries, findings);
  releaseTrailingConstraints(gathered);
  const taken = new Set(gathered.flatMap(({ line, body }) => [line, ...body]));
  const firstTask = lines.findIndex((line) => taken.has(line));
  const configuration = new Set(sectionLines(lines, CONFIGURATION));
  const fields = readFields(
    lines.filter((line, index) => !taken.has(line) && (firstTask < 0 || index < firstTask || configuration.has(line))),
  );
  return {
    title: withoutBold(lines.find(({ heading }) => heading?.level === 1)?.heading?.title ?? ''),
    ...readSections(lines, taken),
    tddMode: tddModeIn(named(fields, 'tdd mode')[0], findings),
    testFramework: named(fields, 'test framework')[0]?.value,
    verify: checksIn(fields, findings),
    verifyLine: named(fields, 'verify')[0]?.line ?? 1,
    tasks: toTasks(gathered, findings),
    findings: findings.concat(strays(lines, places, entries, taken)),
  };
}
