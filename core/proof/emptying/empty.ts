import { type ChangedFile, type Parted, sourceOf } from '../judges/parting.ts';
import { withEdits } from '../judges/trees.ts';
import { outlineJavaScript } from './javascript.ts';
import type { Func, Outline, Splice } from './outline.ts';
import { outlinePython } from './python.ts';

const LANGUAGES: [RegExp, (text: string, path: string) => Promise<Outline>][] = [
  [/\.[cm]?[jt]sx?$/, outlineJavaScript],
  [/\.py$/, outlinePython],
];

/** What often changes beside code, and is not what a test of that code is about. */
const INCIDENTAL =
  /\.(?:md|rst|txt|pyi|lock|ya?ml|log|map|lcov)$|(?:^|\/)coverage\/|(?:^|\/)(?:package(?:-lock)?\.json|pyproject\.toml|setup\.cfg|Makefile|\.[^/]+|[A-Z]+)$/;

const languageOf = (path: string) => LANGUAGES.find(([file]) => file.test(path))?.[1];

async function outlines({ path, oldText, newText }: ChangedFile): Promise<[Outline, Outline] | undefined> {
  const outline = languageOf(path);
  return outline && Promise.all([outline(oldText, path), outline(newText, path)]).catch(() => undefined);
}

export async function changesOnlyComments(file: ChangedFile): Promise<boolean> {
  const [old, now] = (file.oldText && file.newText && (await outlines(file))) || [];
  return old !== undefined && old.code === now?.code;
}

function edited(text: string, splices: Splice[], hush: string): string {
  const body = splices.reduceRight((all, each) => all.slice(0, each.from) + each.text + all.slice(each.to), text);
  return body.replace(/^(?:#!.*\n)?/, (start) => start + hush);
}

export interface Emptying {
  names: string[];
  /** Each function returns before it does anything. Its body stays, so that types and imports are still in use. */
  tree(): Promise<string>;
  /** The same edits, with returns that are never taken. What fails here only objects to the edits. */
  sham(): Promise<string>;
  /** The old code with the rest of the change. Present if there is a rest that the check could be about. */
  withoutCode?(): Promise<string>;
}

/** Undefined unless the change adds a function, in a language that can be emptied. */
export async function emptyingOf(parted: Parted): Promise<Emptying | undefined> {
  const source = sourceOf(parted);
  const isNamed = ({ path }: ChangedFile) => parted.reach.paths.has(path);
  const code = source.filter(({ path }) => languageOf(path));
  const read: { file: ChangedFile; old: Func[]; now: Outline }[] = [];
  for (const file of code) {
    const [old, now] = (await outlines(file)) ?? [];
    if (!old || !now) return undefined;
    read.push({ file, old: old.functions, now });
  }
  // A function that only moved is neither added nor changed.
  const identity = ({ name, code }: Func) => `${name} ${code}`;
  const known = new Set(read.flatMap(({ old }) => old.map(identity)));
  const files = read.flatMap(({ file, old, now }) => {
    const touched = now.functions.filter((each) => !known.has(identity(each)));
    const countOf = (all: Func[], name?: string) => all.filter((each) => each.name === name).length;
    const addsOne = touched.some(({ name }) => countOf(now.functions, name) > countOf(old, name));
    return touched.length ? { file, touched, addsOne, hush: now.hush } : [];
  });
  if (!files.some(({ addsOne }) => addsOne)) return undefined;
  const treeOf = (taken: boolean) =>
    withEdits(
      parted,
      files.map(({ file, touched, hush }) => {
        // A command that names the file may be searching its text.
        const splices = touched.flatMap((each) => (taken && isNamed(file) ? each.cut : each.returnEarly(taken)));
        return [file.path, edited(file.newText, splices, hush)];
      }),
    );
  const names = files.flatMap(({ file, touched }) =>
    touched.map(({ name }) => `${name ?? 'a callback'} (${file.path})`),
  );
  const hasMore = source.some((file) => !code.includes(file) && !INCIDENTAL.test(file.path));
  const withoutCode = () =>
    withEdits(
      parted,
      code.map(({ path, from }) => [path, from]),
    );
  return {
    names: [...new Set(names)],
    tree: () => treeOf(true),
    sham: () => treeOf(false),
    ...(hasMore && { withoutCode }),
  };
}
