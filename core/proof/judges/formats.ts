import { makefileParts } from './makefile.ts';
import type { Format, Part } from './parts.ts';
import { rustParts } from './rust.ts';

/** The kinds of file that hold both source and judges. */

const JUDGE_KEYS = /^(?:jest|mocha|ava|tap|c8|nyc|tsd|xo|eslintConfig|eslintIgnore|prettier|standard)$/;

/** What `npm init` writes. It always fails, and judges nothing. */
const PLACEHOLDER = /no test specified.*exit 1$/;

const packageJson: Format = {
  parts(text) {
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
  },
  join(parts) {
    const manifest: Record<string, unknown> = {};
    for (const [[key, name], value] of parts.map(({ text }) => JSON.parse(text)))
      manifest[key] = name === undefined ? value : { ...(manifest[key] as object), [name]: value };
    return `${JSON.stringify(manifest, null, 2)}\n`;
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
