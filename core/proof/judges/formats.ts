import { applyEdits, modify } from 'jsonc-parser';
import { makefileParts } from './makefile.ts';
import type { Format, Part } from './parts.ts';
import { rustParts } from './rust.ts';

/** The kinds of file that hold both source and judges. */

const JUDGE_KEYS = /^(?:jest|mocha|ava|tap|c8|nyc|tsd|xo|eslintConfig|eslintIgnore|prettier|standard)$/;

/** What `npm init` writes. It always fails, and judges nothing. */
const PLACEHOLDER = /no test specified.*exit 1$/;

function partsOfManifest(text: string): Part[] {
  const part = (path: string[], value: unknown) => JSON.stringify([path, value]);
  return Object.entries(JSON.parse(text || '{}')).flatMap(([key, value]): Part[] => {
    if (key !== 'scripts') return [{ text: part([key], value), judge: JUDGE_KEYS.test(key) ? key : undefined }];
    const scripts = Object.entries(value ?? {}).filter(([, line]) => !PLACEHOLDER.test(`${line}`));
    return scripts.map(([name, line]) => ({
      text: part([key, name], line),
      judge: `scripts.${name}`,
      isHarmless: !/^(?:pre|post)test/.test(name),
    }));
  });
}

const packageJson: Format = {
  parts: partsOfManifest,
  // A formatter may be part of the check, so all that stays keeps its layout.
  join(parts, like) {
    const indent = /^[ \t]+/m.exec(like)?.[0] ?? '  ';
    const formattingOptions = { insertSpaces: !indent.includes('\t'), tabSize: indent.length };
    const textsOf = (all: Part[]) => all.map(({ text }) => text.trim());
    const [present, wanted] = [textsOf(partsOfManifest(like)), textsOf(parts)];
    const entries = (texts: string[], others: string[]) =>
      texts.filter((text) => !others.includes(text)).map((text): [string[], unknown] => JSON.parse(text));
    const set = entries(wanted, present);
    const gone = entries(present, wanted).filter(([path]) => !set.some(([each]) => `${each}` === `${path}`));
    return [...set, ...gone.map(([path]) => [path, undefined] as const)].reduce(
      (text, [path, value]) => applyEdits(text, modify(text, path, value, { formattingOptions })),
      like || '{}\n',
    );
  },
};

/** TOML and INI files, in which the sections with these headings are judges. */
const sections = (judges: RegExp, harmless = /$^/): Format => ({
  parts: (text) =>
    text.split(/^(?=\[\[?[\w"'][^\n=,]*\]\s*(?:#.*)?$)/m).map((section) => {
      const heading = /^\[+([^\]]+)/.exec(section)?.[1] ?? '';
      return {
        text: section.endsWith('\n') ? section : `${section}\n`,
        judge: judges.test(heading) ? heading : undefined,
        isHarmless: harmless.test(heading),
      };
    }),
});

const FORMATS: [RegExp, Format][] = [
  [/^package\.json$/, packageJson],
  [/^(?:GNUm|M|m)akefile$/, { parts: makefileParts }],
  [/^pyproject\.toml$/, sections(/^tool\.(?:pytest|coverage|tox|ruff|mypy|pyright|pylint|black|isort)\b/)],
  [/^setup\.cfg$/, sections(/^(?:tool:pytest|flake8|mypy|coverage:)/)],
  [/^Cargo\.toml$/, sections(/^(?:test$|(?:workspace\.)?lints|dev-dependencies)/, /^dev-dependencies/)],
  [/^vite\.config\.\w+$/, { parts: (text) => [{ text, judge: /\btest\s*:/.test(text) ? 'test' : undefined }] }],
  [/\.rs$/, { parts: rustParts }],
];

export const formatOf = (path: string): Format | undefined =>
  FORMATS.find(([name]) => name.test(path.slice(path.lastIndexOf('/') + 1)))?.[1];
