import ignore, { type Ignore } from 'ignore';
import { splitLines } from '../../text/encoding.ts';
import { clip, codeSpan, oneLine } from '../../text/format.ts';

/** The text of a CODEOWNERS file, read by GitHub's rules. */

export interface Rule {
  /** Empty where the line takes its paths away from every owner. */
  owners: string[];
  matches(path: string): boolean;
}

const OWNER = /^(?:@[\w-]+(?:\/[\w.-]+)?|[^\s@,]+@[\w-]+(?:\.[\w-]+)+)$/;

const UNSUPPORTED: [pattern: RegExp, why: string][] = [
  [/^!/, 'CODEOWNERS has no negation: give the path with no owner instead'],
  [/^\\#/, 'a pattern cannot start with #'],
  [/^\^?\[[^/\]]*(?:$|\](?:\[\d+\])?$)/, "sections and character ranges are not part of GitHub's syntax"],
  [/\ufffd/, 'it is not UTF-8 text'],
  [/\*{3}/, 'a pattern cannot have three stars in a row'],
];

/** Stands for the name of a file, and is the name of no folder. */
const ANY_FILE = '\x01';

/** Unlike in gitignore, case matters, brackets are plain characters, and `docs/*` does not reach into folders. */
function matcherFor(pattern: string): Rule['matches'] {
  const isFlat = pattern.endsWith('/*');
  const plain = pattern
    .replace(/\/\*\*\/$/, '/**')
    .replace(/\\.|[[\]]/g, (text) => (text.length > 1 ? text : `\\${text}`));
  // Files have thousands of rules, and this spares nearly all of them from being compiled.
  const fixed = pattern.split(/[*?/\\]/).reduce((longest, part) => (part.length > longest.length ? part : longest));
  let rule: Ignore | undefined;
  return (path) => {
    if (!path.includes(fixed)) return false;
    rule ??= ignore({ ignorecase: false, allowRelativePaths: true }).add(
      isFlat ? plain.slice(0, -1) + ANY_FILE : plain,
    );
    return rule.ignores(isFlat ? path.replace(/[^/]*$/, ANY_FILE) : path);
  };
}

function readLine(line: string): Rule | string | undefined {
  const [, pattern, rest = ''] = /^\s*(?!#)((?:\\.?|[^\s\\])+)([^#]*)/.exec(line) ?? [];
  if (!pattern) return undefined;
  const owners = rest.split(/\s+/).filter(Boolean);
  const stranger = owners.find((owner) => !OWNER.test(owner));
  const why =
    UNSUPPORTED.find(([form]) => form.test(pattern))?.[1] ??
    (stranger && `${codeSpan(clip(oneLine(stranger), 60))} is not a @user, an @org/team or an email address`);
  return why ?? { owners, matches: matcherFor(pattern) };
}

/** A line that cannot be read is skipped, as GitHub skips it. */
export function parseCodeowners(text: string): { rules: Rule[]; skipped: { line: number; why: string }[] } {
  const read = splitLines(text).map(readLine);
  return {
    rules: read.filter((each) => typeof each === 'object'),
    skipped: read.flatMap((why, index) => (typeof why === 'string' ? { line: index + 1, why } : [])),
  };
}

/** The last line that matches decides. */
export const ownersOf = (rules: Rule[], path: string): string[] =>
  rules.findLast((rule) => rule.matches(path))?.owners ?? [];
